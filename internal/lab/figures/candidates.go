// Package figures compares zone families: which tolerates the most faults, and
// the figures that set them beside the paper's.
package figures

import (
	"context"

	"github.com/zonecast/zonecast/internal/mesh/advice"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// AsGiven is the choice of zones that t already has.
func AsGiven(t zones.Topology) []advice.Choice { return []advice.Choice{{Topology: t}} }

// A Tolerance is the most faults at which a candidate keeps P on target.
type Tolerance struct {
	Name   string
	Faults int
	analysis.Probability
}

// Tolerances runs the experiment on each candidate, with the same trials.
func Tolerances(ctx context.Context, e analysis.Experiment, candidates []advice.Choice, target float64) (all []Tolerance, err error) {
	for _, candidate := range candidates {
		e.Topology = candidate.Topology
		faults, p, err := e.Tolerance(ctx, target)
		if err != nil {
			return nil, err
		}
		all = append(all, Tolerance{candidate.String(), faults, p})
	}
	return all, nil
}

// Best returns the index of the one that tolerates the most: the favourite if it can,
// and otherwise the first, which is the cheapest. Where the dead alone keep all of
// them off the target, it is the one that comes nearest.
func Best(all []Tolerance, target float64, favourite int) (best int) {
	best = favourite
	for i, t := range all {
		if t.Faults > all[best].Faults || all[best].P < target && t.P > all[best].P {
			best = i
		}
	}
	return best
}
