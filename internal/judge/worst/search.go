package worst

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/census"
	"github.com/zonecast/zonecast/zones"
)

const (
	// mostExact is the largest mesh in which a search measures every pair. In a larger
	// one it is rough: it measures a sample, and every pair only for its leaders.
	mostExact = 4 * census.Width
	mostLed   = 16
	farthest  = 4 // hops from the middle of a cluster
)

// A search scatters clusters of liars, since liars do little harm apart. It then climbs
// from the worst of those, by moving one liar at a time.
type search struct {
	Request
	meters  meters
	places  []zones.Node
	rng     *rand.Rand
	rough   bool
	sampled int // nodes, if it is rough
	// soft is where liars are likeliest to do harm: at the receiver, the dead, or the nodes with fewest links.
	soft    []zones.Node
	leaders []Result
	tried   int
}

func newSearch(r Request) *search {
	s := &search{Request: r, meters: newMeters(r), places: r.places(), rng: rand.New(rand.NewPCG(1, 1)), rough: r.Topology.Nodes() > mostExact, sampled: census.Width}
	links := func(n zones.Node) int { return len(r.Topology.Neighbours(n)) }
	fewest := links(slices.MinFunc(s.places, func(a, b zones.Node) int { return links(a) - links(b) }))
	if s.soft = slices.DeleteFunc(slices.Clone(s.places), func(n zones.Node) bool { return links(n) > fewest }); len(r.Faults.Dead) > 0 {
		s.soft, s.sampled = r.Faults.Dead, 6 // as each source then costs as much as a word of them
	}
	if r.Receiver != nil {
		s.soft = []zones.Node{*r.Receiver}
	}
	return s
}

// costOfExact is the work that a placement has taken so far, if it had been measured in full.
func (s *search) costOfExact() int64 {
	cost := s.meters.work()/int64(max(1, s.tried)) + 1
	if s.rough {
		cost *= int64(s.Topology.Nodes()/s.sampled + 1)
	}
	return cost
}

// try measures some placements, and keeps the leaders.
func (s *search) try(ctx context.Context, placements [][]zones.Node) {
	among := make([][]zones.Node, len(placements))
	for i, liars := range placements {
		among[i] = s.among(liars)
	}
	s.leaders, s.tried = append(s.leaders, s.meters.measure(ctx, placements, among)...), s.tried+len(placements)
	slices.SortFunc(s.leaders, byHarm)
	s.leaders = slices.CompactFunc(s.leaders, func(a, b Result) bool { return slices.Equal(a.Liars, b.Liars) })
	if s.leaders = s.leaders[:min(len(s.leaders), mostLed)]; s.Progress != nil {
		s.Progress(int(min(s.meters.work()/(s.work/100+1), 99)), 100)
	}
}

// among is the nodes whose pairs are counted. A sample has the liars' neighbours, who suffer first.
func (s *search) among(liars []zones.Node) []zones.Node {
	if !s.rough {
		return nodeset.Minus(s.places, liars)
	}
	near := nodeset.Minus(s.within(1, liars...), liars)
	sample := near[:min(len(near), s.sampled/2)]
	for i := range s.sampled - len(sample) {
		sample = append(sample, s.places[(i*len(s.places)/s.sampled*2+i)%len(s.places)])
	}
	return nodeset.Minus(nodeset.Of(sample), liars)
}

// within lists the places that are at most so many hops from some nodes.
func (s *search) within(hops int, nodes ...zones.Node) []zones.Node {
	for range hops {
		reached := [][]zones.Node{nodes}
		for _, n := range nodes {
			reached = append(reached, s.Topology.Neighbours(n))
		}
		nodes = nodeset.Of(reached...)
	}
	return slices.DeleteFunc(nodes, func(n zones.Node) bool { return !nodeset.Has(s.places, n) })
}

// scatter tries at least one batch of clusters.
func (s *search) scatter(ctx context.Context, work int64) {
	for more := true; more; more = s.goesOn(ctx, work) {
		clusters := make([][]zones.Node, batch)
		for i := range clusters {
			clusters[i] = s.cluster(i%2 == 0)
		}
		s.try(ctx, clusters)
	}
}

func (s *search) goesOn(ctx context.Context, work int64) bool {
	return ctx.Err() == nil && s.meters.work() < work && s.leaders[0].Share > 0
}

func (s *search) cluster(whereSoft bool) (liars []zones.Node) {
	middle := s.places[s.rng.IntN(len(s.places))]
	if whereSoft {
		middle = s.soft[s.rng.IntN(len(s.soft))]
	}
	pool := s.within(1+s.rng.IntN(farthest), middle)
	if len(pool) < s.Liars {
		pool = slices.Clone(s.places)
	}
	for range s.Liars {
		i := s.rng.IntN(len(pool))
		liars, pool[i], pool = append(liars, pool[i]), pool[len(pool)-1], pool[:len(pool)-1]
	}
	return nodeset.Of(liars)
}

// climb ends once no move makes any leader worse.
func (s *search) climb(ctx context.Context) {
	for climbed := map[string]bool{}; s.goesOn(ctx, s.work); {
		i := slices.IndexFunc(s.leaders, func(r Result) bool { return !climbed[fmt.Sprint(r.Liars)] })
		if i < 0 {
			return
		}
		from, targets := s.leaders[i].Liars, s.places
		if climbed[fmt.Sprint(from)] = true; s.rough {
			targets = s.within(2, from...)
		}
		for moved := range from {
			for some := range slices.Chunk(nodeset.Minus(targets, from), batch) {
				if !s.goesOn(ctx, s.work) {
					return
				}
				moves := make([][]zones.Node, len(some))
				for i := range some {
					moves[i] = nodeset.Of(from[:moved], from[moved+1:], some[i:i+1])
				}
				s.try(ctx, moves)
			}
		}
	}
}

// confirmed is the worst of the leaders, by every pair.
func (s *search) confirmed(ctx context.Context) Result {
	if s.rough {
		var placements [][]zones.Node
		for _, leader := range s.leaders[:min(int64(len(s.leaders)), 1+s.work/4/s.costOfExact())] {
			placements = append(placements, leader.Liars)
		}
		s.leaders, s.rough, s.tried = nil, false, s.tried-len(placements)
		s.try(ctx, placements)
	}
	if len(s.leaders) == 0 { // the context has ended
		return Result{}
	}
	return s.leaders[0]
}
