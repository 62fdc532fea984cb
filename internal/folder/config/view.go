package config

import (
	"fmt"
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// A Position is where a node stands in its mesh.
type Position struct {
	Names zones.Names
	View  zones.View
	// Neighbours is in the order of View.Neighbours.
	Neighbours []Neighbour
}

// Position derives a node's zones from its coordinate, or on a graph reads
// them, and checks that the neighbours listed are the ones it should have.
func (n Node) Position() (Position, error) {
	if n.Mesh.Shape == ShapeGraph {
		return n.graphPosition()
	}
	lattice, err := n.Mesh.Lattice()
	if err != nil {
		return Position{}, err
	}
	p, err := n.locate(lattice)
	if err != nil {
		return Position{}, err
	}
	if want := lattice.Neighbours(p.View.Self); !slices.Equal(p.View.Neighbours, want) {
		return Position{}, n.wrongNeighbours(lattice, want)
	}
	p.View = zones.ViewOf(lattice, p.View.Self)
	return p, nil
}

func (n Node) locate(names zones.Names) (Position, error) {
	self, err := names.Parse(n.Name)
	if err != nil {
		return Position{}, err
	}
	p := Position{Names: names, View: zones.View{Self: self, Nodes: names.Nodes()}}
	for _, neighbour := range n.Neighbours {
		q, err := names.Parse(neighbour.Name)
		if err != nil {
			return Position{}, err
		}
		at, twice := slices.BinarySearch(p.View.Neighbours, q)
		if neighbour.Name = names.Name(q); twice || q == self {
			return Position{}, fmt.Errorf("node %s is listed twice", neighbour.Name)
		}
		p.View.Neighbours = slices.Insert(p.View.Neighbours, at, q)
		p.Neighbours = slices.Insert(p.Neighbours, at, neighbour)
	}
	return p, nil
}

func (n Node) graphPosition() (Position, error) {
	if len(n.Neighbours) < 1 || len(n.Neighbours) > zones.MaxNeighbours || len(n.Zones) > zones.MaxMyCtr {
		return Position{}, fmt.Errorf("a node has 1 to %d neighbours and at most %d zones", zones.MaxNeighbours, zones.MaxMyCtr)
	}
	roster, err := zones.NewRoster(n.Sources)
	if err != nil {
		return Position{}, err
	}
	p, err := n.locate(roster)
	if err != nil {
		return Position{}, err
	}
	for _, listed := range n.Zones {
		zone, err := listed.parse(roster, p.View.Self)
		if err != nil {
			return Position{}, fmt.Errorf("zone %q: %w", listed.Name, err)
		}
		p.View.MyCtr = append(p.View.MyCtr, zone)
	}
	p.View.Detours, err = n.Detours.of(p.View)
	p.View.Whole = n.Detours.whole
	return p, err
}

func (z Zone) parse(names zones.Names, self zones.Node) (zone zones.Zone, err error) {
	zone.Name = z.Name
	if zone.Core, err = nodeset.Parse(names, z.Core); err != nil {
		return zone, err
	}
	if zone.Border, err = nodeset.Parse(names, z.Border); err != nil {
		return zone, err
	}
	if !zone.OnBorder(self) || slices.ContainsFunc(zone.Core, zone.OnBorder) {
		return zone, fmt.Errorf("its border must hold %s and no node of its core", names.Name(self))
	}
	return zone, nil
}
