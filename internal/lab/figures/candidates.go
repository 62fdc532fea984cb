// Package figures compares zone families: which tolerates the most faults, and
// the figures that set them beside the paper's.
package figures

import (
	"context"
	"fmt"
	"reflect"

	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// highestOrder is as far as the paper goes. Higher orders only do worse.
const highestOrder = 4

// A Candidate is a mesh with one choice of zones.
type Candidate struct {
	Name     string
	Topology zones.Topology
}

// AsGiven is the choice of zones that t already has.
func AsGiven(t zones.Topology) []Candidate { return []Candidate{{"as given", t}} }

// Candidates lays each family that is worth trying over t, the cheapest first.
func Candidates(t zones.Topology) ([]Candidate, error) {
	switch t := t.(type) {
	case *zones.Lattice:
		return latticeCandidates(t)
	case *zones.Graph:
		return graphCandidates(t), nil
	}
	return AsGiven(t), nil
}

func latticeCandidates(l *zones.Lattice) (candidates []Candidate, err error) {
	for order := 1; order <= min(highestOrder, l.Size().MaxOrder()); order++ {
		family, err := zones.Squares(l.Size(), order)
		if err != nil {
			return nil, err
		}
		lattice, err := relaid(l, family)
		if err != nil {
			return nil, err
		}
		candidates = append(candidates, Candidate{fmt.Sprint("order ", order), lattice})
	}
	thick, err := relaid(l, zones.Thick(l.Size()))
	return append(candidates, Candidate{"thick", thick}), err
}

// graphCandidates offers no orders for a graph whose file lists its own zones,
// since an order would not replace them.
func graphCandidates(g *zones.Graph) (candidates []Candidate) {
	generated := false
	for order := 1; order <= highestOrder; order++ {
		laid, err := g.WithOrder(order)
		if err != nil {
			break // too dense for this order, and so for any higher
		}
		candidates = append(candidates, Candidate{fmt.Sprint("order ", order), laid})
		generated = generated || reflect.DeepEqual(laid.Zones(), g.Zones())
	}
	if !generated {
		return AsGiven(g)
	}
	return candidates
}

func relaid(l *zones.Lattice, family zones.Family) (*zones.Lattice, error) {
	if l.IsTorus() {
		return zones.NewTorus(l.Size(), family)
	}
	return zones.NewGrid(l.Size(), family)
}

// A Tolerance is the most faults at which a candidate keeps P on target.
type Tolerance struct {
	Name   string
	Faults int
	analysis.Probability
}

// Tolerances runs the experiment on each candidate, with the same trials.
func Tolerances(ctx context.Context, e analysis.Experiment, candidates []Candidate, target float64) (all []Tolerance, err error) {
	for _, candidate := range candidates {
		e.Topology = candidate.Topology
		faults, p, err := e.Tolerance(ctx, target)
		if err != nil {
			return nil, err
		}
		all = append(all, Tolerance{candidate.Name, faults, p})
	}
	return all, nil
}

// Best returns the index of the first, and so the cheapest, of those that
// tolerate the most.
func Best(all []Tolerance) (best int) {
	for i, t := range all {
		if t.Faults > all[best].Faults {
			best = i
		}
	}
	return best
}
