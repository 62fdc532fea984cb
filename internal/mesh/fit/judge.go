package fit

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/zonecast/zonecast/internal/judge/census"
	"github.com/zonecast/zonecast/zones"
)

// Zones are measured in three layers: with the liars that they are meant for, one fewer, and one more.
const (
	fewer = iota
	aimed
	more
	layers
)

const (
	// No placement that judges zones was drawn to search for them.
	searchSeed, judgeSeed = 1, 2
	mostPlacements        = 20_000
	// fullBorders is what it is worth to spare a node the most borders that it can be on.
	fullBorders = census.Everything / 4000
	// flaw is what it is worth, at most, that so many liars cost nothing at all.
	flaw = census.Everything / 20
)

// shareOut measures the layers in turn, with so much work in all. A layer of fewer liars that can
// be tried in full may take more than its share, since only then is no loss there sure.
func shareOut(samples [layers]census.Sample, work int64, measure func(layer int, work int64) (done int64)) {
	share := work * 3 / 16
	if samples[fewer].Complete && len(samples[fewer].Placements) <= screenSize {
		share = work / 2
	}
	work -= measure(fewer, share)
	work -= measure(more, work/16)
	measure(aimed, work)
}

func (s *search) draw(seed uint64) (samples [layers]census.Sample) {
	size := min(mostPlacements, max(5000, 100*s.Network.Nodes()))
	for layer := range samples {
		liars := max(0, min(s.liars+layer-aimed, s.mostLiars()))
		samples[layer] = census.Draw(s.Network.Nodes(), liars, [layers]int{size, size, size / 10}[layer], seed)
	}
	return samples
}

// A verdict is what a candidate loses in each layer.
type verdict struct {
	candidate
	losses [layers]census.Losses
}

// judge measures each candidate on the same fresh placements.
func (s *search) judge(ctx context.Context, candidates []candidate, work int64) (all []verdict, err error) {
	samples := s.draw(judgeSeed)
	all = make([]verdict, len(candidates))
	for i, c := range candidates {
		if all[i], err = s.verdictOn(ctx, c, samples, census.Everything, work/int64(len(all))); err != nil {
			return nil, err
		}
	}
	for layer, sample := range samples {
		taken := len(sample.Placements)
		for _, v := range all {
			taken = min(taken, len(v.losses[layer]))
		}
		for i := range all {
			all[i].losses[layer] = all[i].losses[layer][:taken]
		}
		s.complete[layer] = sample.Complete && taken == len(sample.Placements)
	}
	return all, nil
}

// verdictOn gives up on the aimed layer once that is sure to lose more than a limit.
func (s *search) verdictOn(ctx context.Context, c candidate, samples [layers]census.Sample, limit census.Loss, work int64) (verdict, error) {
	v, team := verdict{candidate: c}, census.NewTeam(c.mesh)
	shareOut(samples, work, func(layer int, work int64) int64 {
		before := team.Work()
		v.losses[layer] = team.Losses(ctx, samples[layer], [layers]census.Loss{census.Everything, limit, census.Everything}[layer], work)
		s.advance(team.Work() - before)
		return team.Work() - before
	})
	return v, ctx.Err()
}

// compare puts the better verdict first.
func (s *search) compare(a, b verdict) int {
	switch {
	case s.Withstand > 0 || a.tolerates() == b.tolerates():
		return cmp.Compare(s.cost(a), s.cost(b))
	case a.tolerates():
		return -1
	}
	return 1
}

func (v verdict) tolerates() bool { return v.losses[fewer].Mean() <= census.Tolerable }

func (s *search) cost(v verdict) census.Loss {
	sum := s.weights[aimed] * fullBorders * census.Loss(v.mostBorders()) / zones.MaxMyCtr
	for layer, losses := range v.losses {
		sum += s.weights[layer] * losses.Mean()
	}
	if v.losses[fewer].Mean() > 0 {
		sum += s.weights[aimed] * min(flaw, v.losses[aimed].Mean()/4)
	}
	if v.losses[aimed].Mean() > 0 {
		sum += s.weights[aimed] * flaw
	}
	return sum
}

func (c candidate) mostBorders() (most int) {
	for n := range zones.Node(c.mesh.Nodes()) {
		most = max(most, c.mesh.Borders(n))
	}
	return most
}

// gain is by how much a loses less than b in a layer, and how much of that chance could explain.
func (s *search) gain(a, b verdict, layer int) (gain, chance census.Loss) {
	gain = b.losses[layer].Mean() - a.losses[layer].Mean()
	if s.complete[layer] {
		return gain, 0
	}
	squares := 0.0
	for i, loss := range a.losses[layer] {
		off := float64(b.losses[layer][i] - loss - gain)
		squares += float64(off * off) // rounded, so that no processor fuses the two steps
	}
	return gain, census.Loss(2 * math.Sqrt(squares) / float64(max(1, len(a.losses[layer]))))
}

// beats reports whether a is better than b beyond chance. A higher tolerance counts first, and
// then the liars that it is meant for. Where the two lose the same with those, the other layers decide.
func (s *search) beats(a, b verdict) bool {
	deciding := []int{aimed, fewer, more}
	if s.Withstand == 0 && a.tolerates() != b.tolerates() {
		deciding = []int{fewer}
	}
	for _, layer := range deciding {
		if !slices.Equal(a.losses[layer], b.losses[layer]) {
			gain, chance := s.gain(a, b, layer)
			return gain > chance && s.compare(a, b) < 0
		}
	}
	return false
}

// sound keeps the candidates that one liar costs little more than it does the default. With
// many liars, zones could otherwise gain a little by giving up what the default always has.
func (s *search) sound(ctx context.Context, standing, candidates []candidate) []candidate {
	if len(standing) == 0 || s.Withstand < 2 {
		return candidates
	}
	const tried = 128
	loss := func(c candidate) census.Loss {
		team := census.NewTeam(c.mesh)
		defer func() { s.advance(team.Work()) }()
		return team.Losses(ctx, census.Draw(s.Network.Nodes(), 1, tried, searchSeed), census.Everything, s.work/128).Mean()
	}
	most := loss(standing[0]) + census.Tolerable
	return slices.DeleteFunc(candidates, func(c candidate) bool { return !c.sameAs(standing[0]) && loss(c) > most })
}
