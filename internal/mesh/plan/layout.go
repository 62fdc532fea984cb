package plan

import (
	"bytes"
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/internal/mesh/advice"
	"github.com/zonecast/zonecast/internal/mesh/fit"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/zones"
)

// A Layout is a topology, with the settings that describe it.
type Layout struct {
	Geometry config.Geometry
	Topology zones.Topology
	// Places are the labels and positions that a graph's file gave.
	Places topofile.Places
	Site   advice.Site
	// Listed is set if the file gave the zones too.
	Listed bool
	// Open is set if the zones are the default for want of any word from the user.
	Open bool
	// Search is set if one chose the zones.
	Search *fit.Result

	family  string         // of a graph's zones, unless they are listed or of an order
	lattice *zones.Lattice // that was taken as a graph
}

// LatticeLayout fills in what g leaves out: the paper's squares, of the default
// order, on a torus.
func LatticeLayout(g config.Geometry) (Layout, error) {
	size, err := zones.ParseSize(g.Size)
	if err != nil {
		return Layout{}, err
	}
	g.Size, g.Shape, g.Protocol = size.String(), cmp.Or(g.Shape, config.ShapeTorus), cmp.Or(g.Protocol, config.ProtocolZones)
	switch {
	case g.Protocol == config.ProtocolFlood:
		g.Zones, g.Order = "", 0
	case g.Zones == config.ZonesThick && g.Order != 0:
		return Layout{}, errors.New("thick zones have no order: give one or the other")
	case g.Zones != config.ZonesThick:
		g.Zones, g.Order = cmp.Or(g.Zones, config.ZonesSquares), cmp.Or(g.Order, size.DefaultOrder())
	}
	lattice, err := g.Lattice()
	if err != nil {
		return Layout{}, err
	}
	return Layout{Geometry: g, Topology: lattice}, nil
}

// GraphLayout reads a topology file. An order of 0 is the default.
func GraphLayout(path, protocol string, order int) (Layout, error) {
	network, err := topofile.Load(path, topofile.Options{})
	if err != nil {
		return Layout{}, err
	}
	return NetworkLayout(network, protocol, order)
}

// NetworkLayout lays zones over a network that has been read.
func NetworkLayout(network *topofile.Network, protocol string, order int) (Layout, error) {
	g := config.Geometry{Protocol: cmp.Or(protocol, config.ProtocolZones), Shape: config.ShapeGraph}
	if err := g.Check(); err != nil {
		return Layout{}, err
	}
	graph, err := network.Graph.WithZones(nil)
	if g.Protocol != config.ProtocolFlood {
		graph, err = network.Zoned(order)
	}
	if err != nil {
		return Layout{}, err
	}
	// Zones that a file lists cannot follow a new link, so advice goes by generated ones.
	lay := func(g *zones.Graph) (*zones.Graph, error) { return (&topofile.Network{Graph: g}).Zoned(order) }
	return Layout{Geometry: g, Topology: graph, Places: network.Places, Listed: network.ListsZones, Site: advice.Site{Lay: lay, Tailored: network.ListsZones, Radio: network.Radio}}.digested()
}

// digested names a graph's zones by their digest.
func (l Layout) digested() (Layout, error) {
	digest := sha256.New()
	err := topofile.Write(digest, l.Topology.(*zones.Graph))
	l.Geometry.Zones = hex.EncodeToString(digest.Sum(nil))
	return l, err
}

// String names the network and its zones, for people.
func (l Layout) String() string {
	g := l.Geometry
	network := g.Size + " " + g.Shape
	switch {
	case l.lattice != nil && l.lattice.IsTorus():
		network = fmt.Sprintf("%v torus, as a graph", l.lattice.Size())
	case l.lattice != nil:
		network = fmt.Sprintf("%v grid, as a graph", l.lattice.Size())
	case g.Shape == config.ShapeGraph:
		network = fmt.Sprintf("graph of %d nodes", l.Topology.Nodes())
	}
	switch {
	case l.family != "":
		return network + ", " + l.family
	case g.Protocol == config.ProtocolFlood:
		return network + ", plain flooding"
	case g.Zones == config.ZonesThick:
		return network + ", thick zones"
	case g.Order > 0:
		return fmt.Sprintf("%s, order %d", network, g.Order)
	}
	return network
}

// files returns the texts of the topology and the places, which are empty if the mesh has none.
func (l Layout) files() (topology, places []byte, err error) {
	var text bytes.Buffer
	if graph, ok := l.Topology.(*zones.Graph); ok {
		err = topofile.Write(&text, graph)
	}
	if !l.Places.Empty() {
		places = l.Places.Encode()
	}
	return text.Bytes(), places, err
}

// Links counts the links.
func (l Layout) Links() int {
	ends := 0
	for n := range zones.Node(l.Topology.Nodes()) {
		ends += len(l.Topology.Neighbours(n))
	}
	return ends / 2
}

// Tuning is the parameters that users choose. Zero stands for the default.
type Tuning struct{ History, MaxValue, Rate int }

// Limits completes the tuning for this layout.
func (l Layout) Limits(t Tuning) protocol.Limits {
	return protocol.Limits{History: t.History, MaxValue: t.MaxValue, Rate: t.Rate}.WithDefaults(l.Topology)
}

// Uncovered names the nodes of a graph that are in no zone's core.
func (l Layout) Uncovered() []string {
	graph, ok := l.Topology.(*zones.Graph)
	if !ok || l.Geometry.Protocol == config.ProtocolFlood {
		return nil
	}
	return nodeset.Names(graph, graph.Uncovered())
}
