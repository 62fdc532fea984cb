package fit

import (
	"context"
	"slices"

	"github.com/zonecast/zonecast/internal/judge/census"
)

const screenSize = 2000

// shortlist lays the recipes, settles the number of liars, and returns the default and the leaders.
func (s *search) shortlist(ctx context.Context, recipes []recipe) (standing, leaders []candidate, err error) {
	standing, all, err := s.starts(ctx, recipes)
	if err != nil {
		return nil, nil, err
	} else if len(all) == 0 {
		return nil, nil, errNoZones
	}
	if s.Withstand > 0 {
		leaders, err = s.screen(ctx, s.sound(ctx, standing, all), s.work/4)
		return standing, leaders, err
	}
	// The leader at one number of liars may tolerate more, and another may lead there.
	for leader, work := slices.Concat(standing, all)[0], s.work/6; ; leader, work = leaders[0], work*2/3 {
		team := census.NewTeam(leader.mesh)
		liars := min(team.FirstIntolerable(ctx, max(s.liars, 1), screenSize, s.work/64, searchSeed), s.mostLiars())
		s.advance(team.Work())
		if liars == s.liars && leaders != nil {
			return standing, leaders, ctx.Err()
		}
		s.liars = liars
		if leaders, err = s.screen(ctx, all, work); err != nil {
			return nil, nil, err
		}
	}
}

// screen returns the leaders. It gives up on a candidate that can no longer be one.
func (s *search) screen(ctx context.Context, all []candidate, work int64) (leaders []candidate, err error) {
	var ahead []verdict
	samples := s.draw(searchSeed)
	for layer, sample := range samples {
		samples[layer].Placements, samples[layer].Complete = sample.Placements[:min(len(sample.Placements), screenSize)], false
	}
	for _, c := range slices.Backward(all) { // the likeliest first
		limit := census.Everything
		if len(ahead) == finalists && (s.Withstand > 0 || ahead[finalists-1].tolerates()) {
			limit = min(limit, s.cost(ahead[finalists-1])/s.weights[aimed])
		}
		v, err := s.verdictOn(ctx, c, samples, limit, work/int64(len(all)))
		if err != nil {
			return nil, err
		}
		ahead = append([]verdict{v}, ahead...) // of equals, the cheaper
		slices.SortStableFunc(ahead, s.compare)
		ahead = ahead[:min(len(ahead), finalists)]
	}
	for _, v := range ahead {
		leaders = append(leaders, v.candidate)
	}
	return leaders, nil
}
