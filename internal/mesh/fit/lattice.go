package fit

import (
	"context"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/mesh/advice"
	"github.com/zonecast/zonecast/zones"
)

// AsGraph is the network of any mesh, with no zones.
func AsGraph(t zones.Topology) (*zones.Graph, error) {
	if g, ok := t.(*zones.Graph); ok {
		return g.WithZones(nil)
	}
	var edges [][2]zones.Node
	for p := range zones.Node(t.Nodes()) {
		for _, q := range t.Neighbours(p) {
			if p < q {
				edges = append(edges, [2]zones.Node{p, q})
			}
		}
	}
	return zones.NewGraph(nodeset.Names(t, nodeset.All(t)), edges, nil)
}

// familiesOf lays a lattice's own families. They come first, so that it stays a lattice if it can.
func familiesOf(l *zones.Lattice) (all []Choice, standing Choice) {
	for _, c := range advice.Choices(l) {
		all = append(all, Choice{Topology: c.Topology, Family: c.String(), Flag: c.Flag()})
	}
	return all, all[l.Size().DefaultOrder()-1]
}

// bestFamily needs no search, as the tolerance of a lattice's families has been measured ahead.
func bestFamily(ctx context.Context, l *zones.Lattice) (Result, error) {
	best, tolerates, byDefault, err := advice.Best(ctx, l)
	_, standing := familiesOf(l)
	return Result{Choice: Choice{Topology: best.Topology, Family: best.String(), Flag: best.Flag()}, Default: standing, Tolerates: &[2]int{tolerates, byDefault}}, err
}
