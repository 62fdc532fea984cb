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
	// reviewPause bounds how often the pool is shared out afresh.
	reviewPause = 250 * time.Millisecond
	// A window changes only by more than this factor, to save records.
	slack = 1.25
)

type credit struct {
	budget
	lent       int
	borrowers  []*stream
	share      int // the most that one of them may have
	nextReview time.Duration
}

// An account is one source's use of the pool.
type account struct {
	window           window
	recent           load   // fades with time
	fresh            window // accepted since then
	asOf, freshSince time.Duration
	deferredUntil    time.Duration

	borrows bool
}

// A load is a number of values, and their bytes.
type load struct{ values, bytes float64 }

func newAccount(guaranteed window) account { return account{window: guaranteed} }

// load takes the fresh values to have come evenly.
func (a *account) load(now time.Duration) load {
	age := float64(max(now-a.asOf, 1)) / float64(lately)
	old, fresh := math.Exp(-age), -math.Expm1(-age)/age
	return load{old*a.recent.values + fresh*float64(a.fresh.slots), old*a.recent.bytes + fresh*float64(a.fresh.bytes)}
}

// earn counts an accepted value, and looks at the window after each half of it.
func (n *Node) earn(st *stream, size int) {
	a := &st.account
	st.activeUntil = n.now + lately
	if a.fresh.slots++; a.fresh.slots == 1 {
		a.freshSince = n.now
	}
	if a.fresh.bytes += size; 2*a.fresh.slots < a.window.slots && 2*a.fresh.bytes < a.window.bytes {
		return
	}
	if a.recent = a.load(n.now); n.now == a.freshSince {
		// Half a window came at once, so however slow the source, its batches
		// are cut short.
		a.recent = load{max(a.recent.values, burst*float64(a.fresh.slots)), max(a.recent.bytes, burst*float64(a.fresh.bytes))}
	}
	a.fresh, a.asOf = window{}, n.now
	n.borrow(st)
}

func (n *Node) need(st *stream) window {
	recent := st.account.load(n.now)
	need := window{int(2 * recent.values), int(2 * recent.bytes)}
	if n.now < st.account.deferredUntil {
		need.slots += n.guaranteed.slots // only lent slots make room for strays
	}
	return need.atMost(n.limits.largestWindow()).atLeast(n.guaranteed)
}

func (w window) outgrows(old window) bool {
	return float64(w.slots) > slack*float64(old.slots) || float64(w.bytes) > slack*float64(old.bytes)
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
	if c.cost(need) > min(c.share, c.available(a)) && n.now >= c.nextReview {
		c.nextReview = n.now + reviewPause
		n.review()
	}
	if w := c.within(need.atLeast(a.window), min(c.share, c.available(a))); w.outgrows(a.window) {
		n.setWindow(st, w)
	}
}

func (c *credit) available(a *account) int { return c.pool - c.lent + c.cost(a.window) }

// review finds the fair share, and takes back what is well above it or unused.
// It shares out only so much that each borrower can keep its slack.
func (n *Node) review() {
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
	st.account.window = w
	n.touch(st)
}
