package protocol

import (
	"math"
	"slices"
	"time"
)

// A window carries its size once in each round trip, and memory allows no large
// one for every source at once. So each source is guaranteed a small window, and
// the rest of the memory is a pool that busy sources borrow from.
//
// Only accepted values earn credit, so nothing that a neighbour merely offers
// can draw on the pool. A Byzantine source's own values are accepted too, so
// when the pool is short it is shared evenly among those that need it.

const (
	// A source needs room for twice what it was lately accepted at.
	lately = 2 * time.Second
	// burst is how much faster a window grows when it fills at once, as each
	// step of growth takes a round trip.
	burst = 8
	// sharePause bounds how often the pool is shared out afresh.
	sharePause = 250 * time.Millisecond
	// A window changes only by more than this factor, to save records.
	slack = 1.25
)

type credit struct {
	budget
	lent      int
	borrowers []*stream
	share     int // the most that one of them may have
	nextShare time.Duration
}

// An account is one source's use of the pool.
type account struct {
	window           window
	recent           load   // fades with time
	fresh            window // accepted since then
	asOf, freshSince time.Duration

	borrows bool
}

// A load is a number of values, their bytes, and those whose slots were crowded.
type load struct{ values, bytes, deep float64 }

// load takes the fresh values to have come evenly.
func (a *account) load(now time.Duration) load {
	age := float64(max(now-a.asOf, 1)) / float64(lately)
	old, fresh := math.Exp(-age), -math.Expm1(-age)/age
	faded := func(recent float64, since int) float64 { return old*recent + fresh*float64(since) }
	return load{faded(a.recent.values, a.fresh.slots), faded(a.recent.bytes, a.fresh.bytes), faded(a.recent.deep, a.fresh.deep)}
}

// earn counts the value about to be accepted, and looks at the window after each half of it.
func (n *Node) earn(st *stream, size int) {
	a := &st.account
	st.activeUntil = n.now + lately
	if a.fresh.slots++; a.fresh.slots == 1 {
		a.freshSince = n.now
	}
	if st.slot(st.next).crowded {
		a.fresh.deep++
	}
	if a.fresh.bytes += size; 2*a.fresh.slots < a.window.slots && 2*a.fresh.bytes < a.window.bytes && 2*a.fresh.deep < a.window.deep {
		return
	}
	if a.recent = a.load(n.now); n.now == a.freshSince {
		// Half a window came at once, so however slow the source, its batches
		// are cut short.
		atLeast := func(recent float64, fresh int) float64 { return max(recent, burst*float64(fresh)) }
		a.recent = load{atLeast(a.recent.values, a.fresh.slots), atLeast(a.recent.bytes, a.fresh.bytes), atLeast(a.recent.deep, a.fresh.deep)}
	}
	a.fresh, a.asOf = window{}, n.now
	n.borrow(st)
}

func (n *Node) need(st *stream) window {
	recent := st.account.load(n.now)
	return window{int(2 * recent.values), int(2 * recent.bytes), int(2 * recent.deep)}.atMost(n.limits.largestWindow()).atLeast(n.guaranteed)
}

func (w window) outgrows(old window) bool {
	over := func(now, before int) bool { return float64(now) > slack*float64(before) }
	return over(w.slots, old.slots) || over(w.bytes, old.bytes) || over(w.deep, old.deep)
}

func (n *Node) borrow(st *stream) {
	c, a, need := &n.credit, &st.account, n.need(st)
	if !need.outgrows(a.window) {
		return
	}
	if c.pool == 0 {
		c.budget = n.limits.budget(n.view, n.healing.on())
		c.share = c.pool
	}
	if !a.borrows {
		a.borrows, c.borrowers = true, append(c.borrowers, st)
	}
	if c.cost(need) > min(c.share, c.available(a)) && n.now >= c.nextShare {
		c.nextShare = n.now + sharePause
		n.shareOut()
	}
	if w := c.within(need.atLeast(a.window), min(c.share, c.available(a))); w.outgrows(a.window) {
		n.setWindow(st, w)
	}
}

func (c *credit) available(a *account) int { return c.pool - c.lent + c.cost(a.window) }

// shareOut finds the fair share, and takes back what is well above it or unused.
// It shares out only so much that each borrower can keep its slack.
func (n *Node) shareOut() {
	c := &n.credit
	costs := make([]int, len(c.borrowers))
	for i, st := range c.borrowers {
		costs[i] = c.cost(n.need(st))
	}
	c.share = fairShare(costs, int(float64(c.pool)/slack))
	for _, st := range c.borrowers {
		if fair := c.within(n.need(st), c.share); float64(c.cost(st.account.window)) > slack*float64(c.cost(fair)) {
			n.setWindow(st, fair)
		}
	}
}

// fairShare is the highest cap under which some needs fit a total.
func fairShare(needs []int, total int) int {
	slices.Sort(needs)
	for i, need := range needs {
		if even := total / (len(needs) - i); need > even {
			return even
		}
		total -= need
	}
	return total + needs[len(needs)-1]
}

func (n *Node) setWindow(st *stream, w window) {
	n.credit.lent += n.credit.cost(w) - n.credit.cost(st.account.window)
	for seq, s := range st.slots(span{st.next + uint64(w.deep), st.next + uint64(st.account.window.deep)}) {
		if s.crowded && s.strays != nil {
			n.leaveStrays(st, seq, s)
		}
	}
	st.account.window = w
	n.touch(st)
}
