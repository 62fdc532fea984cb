package fit

import (
	"cmp"
	"context"
	"fmt"

	"github.com/zonecast/zonecast/internal/judge/census"
	"github.com/zonecast/zonecast/zones"
)

// Glance says in one line that a search would pay, if pairs alone are clearly better on a graph
// than its zones, with the fewest liars that those do not tolerate or with one more.
func Glance(ctx context.Context, g *zones.Graph) (string, error) {
	const placements, work = 500, 150_000_000
	if g.Nodes() > mostForTriples {
		return "", nil
	}
	s, now := newSearch(Request{Network: g}, work), candidateOf(Choice{Topology: g})
	rivals, err := s.layAll(ctx, []recipe{pairs, prunedPairs})
	first := census.NewTeam(now.mesh).FirstIntolerable(ctx, 1, placements, work, searchSeed)
	for count := first; count <= min(first+1, s.mostLiars()) && err == nil; count++ {
		sample := census.Draw(g.Nodes(), count, placements, judgeSeed)
		measure := func(c candidate) (v verdict) {
			v.losses[aimed] = census.NewTeam(c.mesh).Losses(ctx, sample, census.Everything, 4*work)
			return v
		}
		standing := measure(now)
		for _, rival := range rivals {
			if rival.mesh == nil {
				continue
			}
			a, b := measure(rival), standing
			taken := min(len(a.losses[aimed]), len(b.losses[aimed]))
			a.losses[aimed], b.losses[aimed], s.complete[aimed] = a.losses[aimed][:taken], b.losses[aimed][:taken], sample.Complete && taken == len(sample.Placements)
			if gain, chance := s.gain(a, b, aimed); gain > max(chance, census.Tolerable, b.losses[aimed].Mean()/4) {
				return fmt.Sprintf("--zones best would do better here: with %s, P is %.2f now and would be about %.2f.",
					liars(count), standing.losses[aimed].P(), a.losses[aimed].P()), ctx.Err()
			}
		}
	}
	return "", cmp.Or(err, ctx.Err())
}
