package plan

import (
	"context"
	"fmt"
	"slices"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/internal/mesh/fit"
	"github.com/zonecast/zonecast/zones"
)

// WithPairs returns the same network with zones that hold any two liars.
func (l Layout) WithPairs() (Layout, error) {
	if l.Topology.Nodes() > fit.MostOnLattice && l.Lattice() != nil {
		return Layout{}, fmt.Errorf("pairs can be laid on at most %d nodes: choose other zones", fit.MostOnLattice)
	}
	network, err := fit.AsGraph(l.Topology)
	if err == nil {
		network, err = fit.Pairs(network)
	}
	if err != nil {
		return Layout{}, err
	}
	return l.with(fit.Choice{Topology: network, Family: "pairs", Lay: fit.Pairs})
}

// WithBestZones returns the same network with the zones that keep the most pairs
// reliable. Its geometry holds the choice itself, so a later release that would
// choose otherwise changes no mesh.
func (l Layout) WithBestZones(ctx context.Context, withstand int, progress func(done, total int)) (Layout, error) {
	result, err := fit.Best(ctx, fit.Request{Network: l.Topology, Withstand: withstand, Progress: progress})
	if err != nil {
		return Layout{}, err
	}
	l, err = l.with(result.Choice)
	l.Search = &result
	return l, err
}

func (l Layout) with(choice fit.Choice) (Layout, error) {
	g := l.Geometry
	if lattice, ok := choice.Topology.(*zones.Lattice); ok {
		if g.Protocol, g.Zones, g.Order = config.ProtocolZones, config.ZonesSquares, len(lattice.Family()); !isSquares(lattice) {
			g.Zones, g.Order = config.ZonesThick, 0
		}
		return LatticeLayout(g)
	}
	if lattice, ok := l.Topology.(*zones.Lattice); ok {
		l.lattice, l.Places = lattice, placesOf(lattice)
	}
	l.Geometry, l.Topology = config.Geometry{Protocol: config.ProtocolZones, Shape: config.ShapeGraph}, choice.Topology
	l.family, l.Site.Lay, l.Site.Tailored = choice.Family, choice.Lay, choice.Dropped+choice.Deepened > 0
	return l.digested()
}

func isSquares(l *zones.Lattice) bool {
	squares, _ := zones.Squares(l.Size(), len(l.Family())) // or else none
	return slices.Equal(l.Family(), squares)
}

// placesOf lets a lattice that is taken as a graph still be drawn in rows.
func placesOf(l *zones.Lattice) topofile.Places {
	places := topofile.Places{Positions: map[string][2]float64{}}
	for n := range zones.Node(l.Nodes()) {
		row, column := l.Position(n)
		places.Positions[l.Name(n)] = [2]float64{float64(column), float64(-row)}
	}
	return places
}

// Lattice is the torus or grid of a layout, even if it is taken as a graph, or else nil.
func (l Layout) Lattice() *zones.Lattice {
	if lattice, ok := l.Topology.(*zones.Lattice); ok {
		return lattice
	}
	return l.lattice
}
