package census

import (
	"context"
	"math/rand/v2"
	"slices"
	"sort"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// A Loss is a share of the pairs, in whole units so that sums are alike on every processor.
type Loss int64

// Everything is the loss of every pair.
const Everything Loss = 1 << 30

// A Sample is some placements of so many liars.
type Sample struct {
	Liars      int
	Placements [][]zones.Node
	// Complete is set if it has every placement once.
	Complete bool
	seed     uint64
}

// Ways counts the placements of some liars, but only up to a number that no search reaches.
func Ways(nodes, liars int) int {
	const plenty = 1 << 30
	ways := int64(1)
	for i := range min(liars, nodes-liars) {
		if ways = ways * int64(nodes-i) / int64(i+1); ways > plenty {
			return plenty
		}
	}
	return int(ways)
}

// Draw returns all the placements if there are at most size, and otherwise that many at
// random. Either way they come in no order, so the first few are a fair sample too.
func Draw(nodes, liars, size int, seed uint64) Sample {
	s := Sample{Liars: liars, Complete: Ways(nodes, liars) <= size, seed: seed}
	rng := rand.New(rand.NewPCG(seed, uint64(liars)))
	if !s.Complete {
		for range size {
			s.Placements = append(s.Placements, pick(rng, nodes, liars, nil))
		}
		return s
	}
	for all := combin.NewCombinationGenerator(nodes, liars); all.Next(); {
		placement := make([]zones.Node, liars)
		for i, n := range all.Combination(nil) {
			placement[i] = zones.Node(n)
		}
		s.Placements = append(s.Placements, placement)
	}
	rng.Shuffle(len(s.Placements), func(i, j int) { s.Placements[i], s.Placements[j] = s.Placements[j], s.Placements[i] })
	return s
}

func pick(rng *rand.Rand, nodes, count int, except []zones.Node) []zones.Node {
	picked := make([]zones.Node, 0, count)
	for len(picked) < count {
		n := zones.Node(rng.IntN(nodes))
		if at, found := slices.BinarySearch(picked, n); !found && !nodeset.Has(except, n) {
			picked = slices.Insert(picked, at, n)
		}
	}
	return picked
}

// AllPairsUpTo is the most nodes among which [Taker.Loss] counts every pair.
const AllPairsUpTo = 2 * Width

// Loss is what the i-th placement of a sample costs. In a large mesh it is counted among
// [Width] random nodes, since more placements tell more than more pairs would.
func (t *Taker) Loss(s Sample, i int) Loss {
	liars := s.Placements[i]
	t.among = t.among[:0]
	if t.Nodes() > AllPairsUpTo && t.Nodes()-len(liars) > Width {
		t.among = pick(rand.New(rand.NewPCG(^s.seed, uint64(i))), t.Nodes(), Width, liars)
	} else {
		for n := range zones.Node(t.Nodes()) {
			if !nodeset.Has(liars, n) {
				t.among = append(t.among, n)
			}
		}
	}
	return Loss((1 - t.Reliable(liars, t.among)) * float64(Everything))
}

// Losses are those of the first placements of a sample.
type Losses []Loss

// Mean is zero if there are none.
func (l Losses) Mean() Loss {
	var sum Loss
	for _, loss := range l {
		sum += loss
	}
	return sum / Loss(max(1, len(l)))
}

// P is the share of pairs that stay reliable.
func (l Losses) P() float64 { return 1 - float64(l.Mean())/float64(Everything) }

// Losses takes the placements in turn. It stops early after so much work, once the mean of
// the whole sample is sure to pass a limit, or when the context ends.
func (team Team) Losses(ctx context.Context, s Sample, limit Loss, work int64) Losses {
	const batch = 16
	each, work := make(Losses, 0, len(s.Placements)), max(work, 0)+team.Work()
	for left := limit * Loss(len(s.Placements)); len(each) < len(s.Placements) && left >= 0 && team.Work() <= work; {
		first, next := len(each), each[len(each):min(len(each)+batch, len(s.Placements))]
		if team.Each(ctx, len(next), func(t *Taker, i int) { next[i] = t.Loss(s, first+i) }) != nil {
			break
		}
		for _, loss := range next {
			each, left = append(each, loss), left-loss
		}
	}
	return each
}

// Tolerable is the loss at which P is 0.99.
const Tolerable = Everything / 100

// FirstIntolerable is the fewest liars, from a number on, that cost more than is [Tolerable], or
// else one more than there is room for. Each number gets so many placements, or so much work.
func (team Team) FirstIntolerable(ctx context.Context, from, size int, work int64, seed uint64) int {
	nodes := team[0].Nodes()
	tooMany := func(liars int) bool {
		return liars > nodes-2 || ctx.Err() != nil || team.Losses(ctx, Draw(nodes, liars, size, seed), Tolerable, work).Mean() > Tolerable
	}
	step := 1
	for ; !tooMany(from + step - 1); step *= 2 {
		from += step
	}
	return from + sort.Search(step-1, func(i int) bool { return tooMany(from + i) })
}
