package advice

import (
	"context"
	"fmt"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/census"
	"github.com/zonecast/zonecast/zones"
)

// An Outlook is what a mesh guarantees, in the few figures by which two can be compared.
// What would take too long to work out is left nil.
type Outlook struct {
	// P is with one, two and three liars, as far as there is room for them. Exact is set if every placement was tried.
	P     []float64 `json:"p"`
	Exact bool      `json:"exact"`
	// Tolerance is the most liars, placed at random, that keep P at 0.99.
	Tolerance *int   `json:"tolerance,omitempty"`
	Death     *Death `json:"one_death,omitempty"`
}

// OutlookOf gives the same figures every time.
func OutlookOf(ctx context.Context, t zones.Topology, heals bool) (o Outlook, err error) {
	const mostLiars, placements, work = 3, 5000, 100_000_000
	if t.Nodes() > mostMeasured {
		return o, nil
	}
	team := census.NewTeam(census.New(t))
	o.Exact = t.Nodes() <= census.AllPairsUpTo
	for liars := 1; liars <= min(mostLiars, t.Nodes()-2); liars++ {
		sample := census.Draw(t.Nodes(), liars, placements, seed)
		losses := team.Losses(ctx, sample, census.Everything, work)
		o.P, o.Exact = append(o.P, losses.P()), o.Exact && sample.Complete && len(losses) == len(sample.Placements)
	}
	o.Tolerance = new(team.FirstIntolerable(ctx, 1, placements/2, work/4, seed) - 1)
	if g, isGraph := t.(*zones.Graph); isGraph {
		o.Death, err = deathOf(ctx, g, cuttingNodes(g), heals)
	} else if !t.(*zones.Lattice).IsTorus() {
		o.Death, err = deathOf(ctx, t, nodeset.All(t), heals)
	} else if o.Death, err = deathOf(ctx, t, []zones.Node{0}, heals); o.Death != nil { // where all are alike
		o.Death.Mean, o.Death.FloodingMean = o.Death.Least, o.Death.FloodingLeast
	}
	if err != nil {
		return o, err
	}
	return o, ctx.Err()
}

// Losses says in what an outlook is worse than an earlier one, by more than a sample's noise.
func (o Outlook) Losses(before Outlook) (losses []string) {
	for i := range min(len(o.P), len(before.P)) {
		// A change of size alone moves P a little, so what counts is that a good part more is lost.
		if lost, was := 1-o.P[i], 1-before.P[i]; was == 0 && lost > 0 && o.Exact && before.Exact || lost > was+0.002 && lost > 1.1*was {
			losses = append(losses, fmt.Sprintf("P with %s falls from %s to %s", liars("", float64(i+1)), Share(before.P[i]), Share(o.P[i])))
		}
	}
	if o.Tolerance != nil && before.Tolerance != nil && 10**o.Tolerance < 9**before.Tolerance {
		losses = append(losses, fmt.Sprintf("its tolerance falls from %d to %d", *before.Tolerance, *o.Tolerance))
	}
	if o.Death != nil && before.Death != nil && o.Death.Least < before.Death.Least-0.002 {
		losses = append(losses, fmt.Sprintf("the death of %s would leave %s of the pairs, where the worst left %s", o.Death.Worst, Percent(o.Death.Least), Percent(before.Death.Least)))
	}
	return losses
}

// Share rounds down, so that a loss never reads as 1.
func Share(p float64) string { return fmt.Sprintf("%.4f", float64(int(p*1e4+1e-6))/1e4) }
