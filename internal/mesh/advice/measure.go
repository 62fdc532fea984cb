package advice

import (
	"context"

	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

const (
	target = 0.99
	seed   = 2026
	// fewestTrials can just tell the target from 1.
	fewestTrials = 200
)

// An effort bounds the trials that are run on the spot. A large mesh gets fewer,
// so as to take about the same time.
type effort struct{ trials, nodesTimesTrials int }

var (
	quick   = effort{400, 25_000}
	careful = effort{1000, 400_000}
)

func trialsFor(t zones.Topology, e effort) int {
	return max(min(e.trials, e.nodesTimesTrials/t.Nodes()), fewestTrials)
}

// Measure finds the number of random liars at which P falls to 0.99. The whole
// part is the tolerance. The fraction, which comes from P with one liar more,
// ranks zones that tolerate as many.
func Measure(ctx context.Context, t zones.Topology, trials int) (float64, error) {
	const exactEnough = 20
	e := analysis.Experiment{Topology: t, Trials: trials, Seed: seed}
	liars, at, err := e.Tolerance(ctx, target)
	if err != nil || liars >= exactEnough || liars == t.Nodes()-2 {
		return float64(liars), err
	}
	past, err := e.Estimate(ctx, liars+1)
	return float64(liars) + (at.P-target)/(at.P-past.Reliable.P), err
}

// tolerances looks the choices up if it can, and otherwise measures them.
func tolerances(choices []Choice, measure func(zones.Topology) (float64, error)) (all []float64, err error) {
	all = make([]float64, len(choices))
	for i, c := range choices {
		var known bool
		if all[i], known = lookUp(c); !known {
			if all[i], err = measure(c.Topology); err != nil {
				return nil, err
			}
		}
	}
	return all, nil
}
