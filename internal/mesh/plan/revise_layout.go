package plan

import (
	"cmp"
	"context"
	"fmt"
	"reflect"
	"slices"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/advice"
	"github.com/zonecast/zonecast/internal/mesh/fit"
	"github.com/zonecast/zonecast/zones"
)

// LayoutOf reads the network and zones of a mesh's folder.
func LayoutOf(m *mesh.Mesh) (l Layout, err error) {
	l = Layout{Geometry: m.Parameters.Geometry, Site: advice.Site{Tailored: true}}
	if l.Topology, err = m.Topology(); err != nil {
		return l, err
	}
	l.Site.Lay = func(g *zones.Graph) (*zones.Graph, error) { return (&topofile.Network{Graph: g}).Zoned(0) }
	l.Places, err = topofile.ReadPlaces(m.Dir)
	return l, err
}

func (d *Deployment) nextLayout(ctx context.Context, wanted Description, o Observer) (layout Layout, err error) {
	was := d.Mesh.Geometry
	newZones := wanted.Has("order") || wanted.Has("zones") || wanted.Has("protocol")
	switch err = wanted.CheckGeometry(); {
	case err != nil:
	case wanted.GivesGraph():
		wanted.Network, err = wanted.ReadNetwork(o)
	case !newZones && !wanted.Has("size") && !wanted.Has("grid"):
		return d.Layout, nil
	case was.Shape != config.ShapeGraph:
		wanted.Size, wanted.Grid = cmp.Or(wanted.Size, was.Size), wanted.Grid || !wanted.Has("grid") && was.Shape == config.ShapeGrid
	case !wanted.Has("size") && !wanted.Has("grid"):
		wanted.Network = &topofile.Network{Places: d.Layout.Places}
		wanted.Network.Graph, err = fit.AsGraph(d.Layout.Topology)
	}
	if err == nil && wanted.Network != nil {
		wanted.Network, err = d.inRosterOrder(*wanted.Network)
	}
	switch network := wanted.Network; {
	case err != nil:
		return layout, err
	case newZones || network != nil && network.ListsZones:
	case network != nil && sameNetwork(network.Graph, d.Layout.Topology):
		if layout = d.Layout; !network.Places.Empty() {
			layout.Places = network.Places
		}
		return layout, nil
	default:
		d.keepFamily(&wanted, o)
	}
	return wanted.Layout(ctx, o)
}

// inRosterOrder makes the mesh the same whatever order a file lists its nodes in.
func (d *Deployment) inRosterOrder(network topofile.Network) (*topofile.Network, error) {
	g := network.Graph
	roster, err := d.rosterWith(g)
	if err != nil {
		return nil, err
	}
	var names []string
	renumbered := make([]zones.Node, g.Nodes())
	for _, name := range roster {
		if node, err := g.Parse(name); err == nil {
			renumbered[node], names = zones.Node(len(names)), append(names, name)
		}
	}
	all := func(nodes []zones.Node) (others []zones.Node) {
		for _, n := range nodes {
			others = append(others, renumbered[n])
		}
		return nodeset.Of(others)
	}
	edges, listed := g.Edges(), slices.Clone(g.Zones())
	for i, edge := range edges {
		edges[i] = [2]zones.Node(all(edge[:]))
	}
	for i, z := range listed {
		listed[i].Core, listed[i].Border = all(z.Core), all(z.Border)
	}
	network.Radio = nil // which goes by the file's numbers
	network.Graph, err = zones.NewGraph(names, edges, listed)
	return &network, err
}

func sameNetwork(a, b zones.Topology) bool {
	return a.Nodes() == b.Nodes() && !slices.ContainsFunc(nodeset.All(a), func(n zones.Node) bool {
		return a.Name(n) != b.Name(n) || !slices.Equal(a.Neighbours(n), b.Neighbours(n))
	})
}

// keepFamily asks for zones of the kind that the mesh has. A graph does not record that, so each kind is tried.
func (d *Deployment) keepFamily(wanted *Description, o Observer) {
	was := d.Mesh.Geometry
	graph, wasGraph := d.Layout.Topology.(*zones.Graph)
	gives := func(laid *zones.Graph, err error) bool {
		return err == nil && reflect.DeepEqual(laid.Zones(), graph.Zones())
	}
	switch {
	case was.Protocol == config.ProtocolFlood:
		wanted.Protocol = was.Protocol
		return
	case !wasGraph && (was.Zones == config.ZonesSquares || wanted.Network == nil):
		wanted.Zones, wanted.Order = was.Zones, was.Order
		return
	case wanted.Network == nil:
		return
	}
	for _, order := range []int{3, 2, 1, 4} {
		if wasGraph && gives(graph.WithOrder(order)) {
			wanted.Order = order
			o.remark([]string{fmt.Sprintf("The zones are of order %d, as before.", order)}, nil)
			return
		}
	}
	if wanted.Zones = ZonesBest; wasGraph && gives(fit.Pairs(graph)) {
		wanted.Zones = ZonesPairs
		o.remark([]string{"The zones are pairs, as before."}, nil)
	} else {
		o.remark([]string{"The old zones were made for the old network, so --zones best seeks new ones."}, nil)
	}
}
