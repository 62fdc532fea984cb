package fit

import (
	"context"
	"fmt"

	"github.com/zonecast/zonecast/zones"
)

// Glance says in one line that a search would pay, if even the cheap families are clearly
// better on a graph than the default. It takes about a second at most.
func Glance(ctx context.Context, g *zones.Graph) (string, error) {
	const work = 400_000_000
	if g.Nodes() > mostForTriples || g.Nodes() < 4 {
		return "", nil
	}
	s := newSearch(Request{Network: g}, work)
	standing, leaders, err := s.shortlist(ctx, cheap)
	if err != nil {
		return "", err
	}
	result, err := s.decide(ctx, standing, leaders[:1])
	for _, score := range result.Scores {
		if score.Liars <= s.liars && score.Default != nil && score.P-*score.Default >= max(0.01, (1-*score.Default)/4) {
			return fmt.Sprintf("--zones best would do better here: with %s, P is %.2f now and would be about %.2f.", liars(score.Liars), *score.Default, score.P), nil
		}
	}
	return "", err
}
