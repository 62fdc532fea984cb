package fit

import (
	"cmp"
	"context"
	"slices"

	"github.com/zonecast/zonecast/internal/judge/census"
	"github.com/zonecast/zonecast/zones"
)

// A refiner goes through the zones that starve somebody. It drops each, or else deepens
// its border, if the placements are the better for that.
type refiner struct {
	*census.Taker
	graph    *zones.Graph
	work     int64 // at which to stop
	samples  [layers]census.Sample
	weights  [layers]census.Loss // of one trial
	trials   []trial
	watchers [][]int // by zone, the trials in which it is refusing, or once was
}

// A trial is one placement, and what the zones make of it now.
type trial struct {
	layer, number int
	loss          census.Loss
	// Only the refusing zones stop anything here, so only a change to one of them can matter.
	refusing, starving []int
}

// refine improves a candidate until it can do no more, or has done so much work.
func (s *search) refine(ctx context.Context, c candidate, work int64) (candidate, error) {
	g, isGraph := c.Topology.(*zones.Graph)
	if !isGraph { // a lattice's family comes whole
		return c, nil
	}
	r := &refiner{Taker: census.NewTaker(census.New(g)), graph: g, work: work, watchers: make([][]int, len(g.Zones()))}
	r.samples = s.draw(searchSeed)
	shareOut(r.samples, work/2, func(layer int, work int64) int64 { return r.begin(ctx, layer, s.weights[layer], work) })
	s.advance(r.Work())
	for changed := true; changed; {
		changed = false
		for _, z := range r.byBlame() {
			if before := r.Work(); before < work && ctx.Err() == nil {
				changed = r.relax(z) || changed
				s.advance(r.Work() - before)
			}
		}
	}
	var kept []zones.Zone
	for z, given := range g.Zones() {
		switch zone := r.Zone(z); {
		case zone.Border == nil:
			c.Dropped++
			continue
		case len(zone.Border) > len(given.Border):
			c.Deepened++
		}
		kept = append(kept, r.Zone(z))
	}
	if c.Dropped+c.Deepened == 0 {
		return c, ctx.Err()
	}
	refined, err := g.WithZones(kept)
	if err != nil {
		return c, err
	}
	c.Topology, c.Flag = refined, ""
	return candidateOf(c.Choice), ctx.Err()
}

// begin takes as much of a sample as it can afford.
func (r *refiner) begin(ctx context.Context, layer int, weight census.Loss, work int64) (done int64) {
	sample, before, taken := r.samples[layer], r.Work(), 0
	for ; taken < len(sample.Placements) && r.Work()-before <= max(work, 0) && ctx.Err() == nil; taken++ {
		r.trials = append(r.trials, trial{})
		r.keep(len(r.trials)-1, r.take(trial{layer: layer, number: taken}))
	}
	r.samples[layer].Complete = sample.Complete && taken == len(sample.Placements)
	r.samples[layer].Placements = sample.Placements[:taken]
	r.weights[layer] = weight * mostPlacements / census.Loss(max(1, taken))
	return r.Work() - before
}

func (r *refiner) take(t trial) trial {
	t.loss = r.Loss(r.samples[t.layer], t.number)
	t.refusing, t.starving = r.Refusals()
	return t
}

func (r *refiner) keep(i int, t trial) {
	for _, z := range t.refusing {
		if !slices.Contains(r.trials[i].refusing, z) {
			r.watchers[z] = append(r.watchers[z], i)
		}
	}
	r.trials[i] = t
}

// byBlame lists the zones that starve, by the harm that they do for each trial that a change would take.
func (r *refiner) byBlame() (order []int) {
	blame := make([]census.Loss, len(r.watchers))
	for _, t := range r.trials {
		for _, z := range t.starving {
			blame[z] += t.loss * r.weights[t.layer] / census.Loss(len(t.starving)*len(r.watchers[z]))
		}
	}
	for z, harm := range blame {
		if harm > 0 {
			order = append(order, z)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(blame[b], blame[a]) })
	return order
}

func (r *refiner) relax(z int) (changed bool) {
	var starved, others []int
	slices.Sort(r.watchers[z])
	r.watchers[z] = slices.DeleteFunc(slices.Compact(r.watchers[z]), func(i int) bool { return !slices.Contains(r.trials[i].refusing, z) })
	for _, i := range r.watchers[z] {
		if slices.Contains(r.trials[i].starving, z) {
			starved = append(starved, i)
		} else {
			others = append(others, i)
		}
	}
	if len(starved) == 0 {
		return false
	}
	if r.try(z, nil, starved, others) {
		return true
	}
	deeper := r.Zone(z)
	for _, i := range starved {
		if t := r.trials[i]; t.layer != more {
			deeper.Border = r.bypassed(deeper, r.samples[t.layer].Placements[t.number])
		}
	}
	return len(deeper.Border) > len(r.Zone(z).Border) && r.try(z, deeper.Border, starved, others)
}

// try gives a zone another border, or none, and takes that back if it does more harm than good,
// or any to the layer of fewer liars. A change that does neither stays, as it often takes
// several before a node is no longer starved.
func (r *refiner) try(z int, border []zones.Node, starved, others []int) (kept bool) {
	before := r.Zone(z)
	gain := r.unseen(before.Core, border == nil)
	for _, i := range starved { // at best
		gain[r.trials[i].layer] += r.trials[i].loss
	}
	worse := func() bool {
		return gain[fewer] < 0 || gain[fewer]*r.weights[fewer]+gain[aimed]*r.weights[aimed]+gain[more]*r.weights[more] < 0
	}
	r.SetBorder(z, border)
	// Most changes are bad because a lie gets out, and the others are where that shows.
	first := min(len(others), len(starved))
	all := slices.Concat(others[:first], starved, others[first:])
	taken := make([]trial, 0, len(all))
	for _, i := range all {
		if worse() || r.Work() > r.work {
			break
		}
		t := r.take(r.trials[i])
		if taken, gain[t.layer] = append(taken, t), gain[t.layer]-t.loss; !slices.Contains(r.trials[i].starving, z) {
			gain[t.layer] += r.trials[i].loss
		}
	}
	if worse() || len(taken) < len(all) {
		r.SetBorder(z, before.Border)
		return false
	}
	for k, i := range all {
		r.keep(i, taken[k])
	}
	return true
}

// unseen is what a change must make up for where the sample may have missed the liars that a
// zone is there to hold: all pairs, as often as those should have come up, but at most once.
func (r *refiner) unseen(core []zones.Node, dropped bool) (gain [layers]census.Loss) {
	sample := r.samples[aimed]
	if sample.Complete || !dropped && len(core) == sample.Liars { // then no liar is left for the border
		return gain
	}
	expected := census.Everything * census.Loss(len(sample.Placements))
	for i := range min(max(len(core), 2), 3, sample.Liars) {
		expected = expected * census.Loss(sample.Liars-i) / census.Loss(r.Nodes()-i)
	}
	gain[aimed] = -min(expected, census.Everything)
	return gain
}
