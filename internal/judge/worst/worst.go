// Package worst finds where a few liars would do the most harm. It tries every placement
// if it can afford to, and otherwise searches. It stops by the work that it has done and
// never by the clock, so every machine finds the same.
package worst

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/census"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

const (
	mostNodes = 128 * 128
	// defaultWork is about ten seconds of two cores, by [census.Taker.Work].
	defaultWork = 5_000_000_000
	batch       = 64
)

// A Request says whom the liars want to harm.
type Request struct {
	Topology zones.Topology
	Liars    int
	// Receiver, if set, is the one node whose hearing counts. Otherwise all pairs do.
	Receiver *zones.Node
	// Faults has the dead and their healing.
	Faults analysis.Faults
	// Progress, if set, is told of the work done.
	Progress func(done, total int)

	work int64
}

// A Result is the worst placement that was found.
type Result struct {
	Liars []zones.Node
	// Share is that of the pairs which stay reliable, or of the sources for which the receiver is served.
	Share float64
	// Proven is set if no placement leaves less: all were tried, or this one leaves nothing.
	Proven bool
	Tried  int

	fooled int
}

// byHarm puts the worst first. Of two that leave as much, it is worse to fool than to starve.
func byHarm(a, b Result) int {
	return cmp.Or(cmp.Compare(a.Share, b.Share), cmp.Compare(b.fooled, a.fooled), slices.Compare(a.Liars, b.Liars))
}

// places lists where a liar can stand.
func (r Request) places() []zones.Node {
	places := nodeset.Minus(nodeset.All(r.Topology), nodeset.Of(r.Faults.Dead))
	return slices.DeleteFunc(places, func(n zones.Node) bool { return r.Receiver != nil && n == *r.Receiver })
}

// Check reports what is wrong with a request.
func (r Request) Check() error {
	switch most := r.Topology.Nodes() - len(r.Faults.Dead) - 2; {
	case r.Topology.Nodes() > mostNodes:
		return fmt.Errorf("%d nodes are too many to find the worst liars among: the limit is %d", r.Topology.Nodes(), mostNodes)
	case most < 1:
		return errors.New("there is no room for a liar beside two correct nodes")
	case r.Liars < 1 || r.Liars > most:
		return fmt.Errorf("cannot place %d liars and keep two correct nodes: choose 1 to %d", r.Liars, most)
	case r.Receiver != nil && slices.Contains(r.Faults.Dead, *r.Receiver):
		return fmt.Errorf("the receiver %s is dead, so it hears nothing: choose a living one", r.Topology.Name(*r.Receiver))
	}
	return nil
}

// Find returns the worst placement.
func Find(ctx context.Context, r Request) (Result, error) {
	if err := r.Check(); err != nil {
		return Result{}, err
	}
	r.work = cmp.Or(r.work, defaultWork)
	s := newSearch(r)
	s.scatter(ctx, 0) // which shows what a placement costs
	var fixed []zones.Node
	if r.looksAlikeEverywhere() {
		fixed = s.places[:1]
	}
	complete := int64(census.Ways(len(s.places)-len(fixed), r.Liars-len(fixed))) <= r.work/s.costOfExact()
	if complete {
		s.tryAll(ctx, fixed)
	} else {
		s.scatter(ctx, r.work/2)
		s.climb(ctx)
	}
	found := s.confirmed(ctx)
	found.Proven, found.Tried = complete || found.Share == 0, s.tried
	return found, ctx.Err()
}

// looksAlikeEverywhere reports whether any placement can be shifted so as to hold the first node.
func (r Request) looksAlikeEverywhere() bool {
	l, isLattice := r.Topology.(*zones.Lattice)
	return isLattice && l.IsTorus() && r.Receiver == nil && len(r.Faults.Dead) == 0 &&
		!slices.ContainsFunc(l.Family(), func(s zones.Shape) bool { return s.Stride > 1 })
}

func (s *search) tryAll(ctx context.Context, fixed []zones.Node) {
	free, choose := s.places[len(fixed):], s.Liars-len(fixed)
	s.leaders, s.tried, s.rough = nil, 0, false
	var next [][]zones.Node
	for all := combin.NewCombinationGenerator(len(free), choose); all.Next() && ctx.Err() == nil; {
		liars := slices.Clone(fixed)
		for _, i := range all.Combination(nil) {
			liars = append(liars, free[i])
		}
		if next = append(next, liars); len(next) == batch {
			s.try(ctx, next)
			next = next[:0]
		}
	}
	s.try(ctx, next)
}
