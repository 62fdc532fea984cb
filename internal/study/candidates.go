// Package study compares zone families on a lattice: which tolerates the most
// faults, and the figures that set them beside the paper's.
package study

import (
	"context"
	"fmt"

	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// highestOrder is as far as the paper goes. Higher orders only do worse.
const highestOrder = 4

// Thick is the name of the candidate with [zones.Thick].
const Thick = "thick"

// A Candidate is a mesh with one choice of zones.
type Candidate struct {
	Name     string
	Topology zones.Topology
}

// Candidates lays each family that is worth trying over the lattice, the
// cheapest first.
func Candidates(l *zones.Lattice) ([]Candidate, error) {
	candidates, err := orders(l)
	if err != nil {
		return nil, err
	}
	thick, err := relaid(l, zones.Thick(l.Size()))
	return append(candidates, Candidate{Thick, thick}), err
}

func orders(l *zones.Lattice) (candidates []Candidate, err error) {
	for order := 1; order <= min(highestOrder, l.Size().MaxOrder()); order++ {
		family, err := zones.Squares(l.Size(), order)
		if err != nil {
			return nil, err
		}
		lattice, err := relaid(l, family)
		if err != nil {
			return nil, err
		}
		candidates = append(candidates, OrderCandidate(lattice))
	}
	return candidates, nil
}

// OrderCandidate names a lattice of the paper's squares after its order.
func OrderCandidate(l *zones.Lattice) Candidate {
	return Candidate{fmt.Sprint("order ", len(l.Family())), l}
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
