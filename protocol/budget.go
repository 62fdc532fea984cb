package protocol

import (
	"time"
	"unsafe"

	"github.com/zonecast/zonecast/zones"
)

// This file counts the memory that one neighbour can make a node hold.

const (
	// pinBudget leaves the collector and the buffers room within the 64 MiB
	// that a hostile neighbour may cost.
	pinBudget = 40 << 20
	// Below minWindow, batches are too small to be worth the memory saved.
	minWindow = 10
	maxWindow = 256
	// rounding is what the allocator may add to an object.
	rounding = 16
)

// WithWindow returns l with the largest fixed window that keeps one neighbour
// within budget at the node that has the most zones, or else the smallest.
func (l Limits) WithWindow(busiest zones.View) Limits {
	perSource, slot := pinBudget/busiest.Nodes, slotAllowance(busiest)
	slots := (perSource - max(perSource/4, 2*l.MaxValue)) / slot
	l.Window = min(max(slots, minWindow), maxWindow, l.History/2)
	l.WindowBytes = max(min(perSource-l.Window*slot, l.Window*l.MaxValue), 2*l.MaxValue)
	return l
}

// slotAllowance is what a fixed window allows for each slot: enough, in version
// 1, for another ticket on each border that a link carries. Nodes of that
// version share the windows, so it must not change.
func slotAllowance(view zones.View) int {
	const slotSize, claimSize, sets = 152, 104, 4
	set := 8 * wordsFor(len(view.MyCtr))
	return slotSize + (sets+len(view.Neighbours))*set + 2*rounding + mostBorders(view)*(claimSize+set+rounding)
}

func mostBorders(view zones.View) (most int) {
	for _, neighbour := range view.Neighbours {
		shared := 0
		for _, zone := range view.MyCtr {
			if zone.OnBorder(neighbour) {
				shared++
			}
		}
		most = max(most, shared)
	}
	return most
}

func mostDetours(view zones.View) (most int) {
	var onLink [zones.MaxNeighbours]int
	for _, detour := range view.Detours() {
		for q := range linkSet(detour.Links).all() {
			onLink[q]++
			most = max(most, onLink[q])
		}
	}
	return most
}

// A budget is what one neighbour's windows may cost, in bytes.
type budget struct {
	guaranteed window
	slot       int // filled in the worst way
	lentSlot   int // with its part of a deep slot
	perSource  int // whatever the window: figures, a deep slot and a part-used block
	pool       int
}

func (l Limits) budget(view zones.View, heals bool) budget {
	detours := 0
	if heals && view.Detours != nil {
		detours = mostDetours(view)
	}
	const straySize = int(unsafe.Sizeof(stray{}))
	lanes := len(view.MyCtr) + detours
	set := 8 * wordsFor(lanes)
	b := budget{perSource: 8*lanes + straySize*detours}
	b.guaranteed.slots, b.guaranteed.bytes = l.Guaranteed()
	b.slot = int(unsafe.Sizeof(slot{})) + (1+setsBeforeKnown+len(view.Neighbours))*set + rounding
	b.perSource += blockSize*b.slot + set
	if lanes > 0 {
		b.slot += claimsForTickets*(int(unsafe.Sizeof(claim{}))+set+rounding) + (mostBorders(view)+strayStep)*straySize
	}
	b.lentSlot = b.slot + straySize*detours/lentPerDeepSlot

	// The pool is what the fixed windows allow and the guaranteed ones leave.
	fixed := l.Window*slotAllowance(view) + l.WindowBytes
	b.pool = view.Nodes * max(fixed-b.perSource-b.guaranteed.slots*b.slot-b.guaranteed.bytes, fixed/8)
	return b
}

// cost is what a window takes from the pool.
func (b *budget) cost(w window) int {
	return (w.slots-b.guaranteed.slots)*b.lentSlot + w.bytes - b.guaranteed.bytes
}

// within scales a window down until it costs no more than most.
func (b *budget) within(w window, most int) window {
	if b.cost(w) <= most {
		return w
	}
	part, g := float64(most)/float64(b.cost(w)), b.guaranteed
	return window{g.slots + int(part*float64(w.slots-g.slots)), g.bytes + int(part*float64(w.bytes-g.bytes))}
}

// Pinned is the most memory that one neighbour can make a node hold, by
// filling every window that it can get, in every source's name at once.
func (l Limits) Pinned(view zones.View) int64 {
	b, sources := l.budget(view, true), int64(view.Nodes)
	all := func(w window) int64 { return sources * int64(b.perSource+w.slots*b.slot+w.bytes) }
	return max(all(window{l.Window, l.WindowBytes}), all(b.guaranteed)+int64(b.pool))
}

// Carries is how many values a second each of some busy sources can publish, as
// far as the windows go, when every link takes linkDelay. The processors and
// the links' bandwidth may allow less.
func (l Limits) Carries(view zones.View, busySources, valueSize int, linkDelay time.Duration) float64 {
	// A value takes a delay to arrive, waits two for its authorisation, and is
	// reported in a fourth. Reports come every half window.
	const delaysPerWindow = 8
	// Whatever the windows, the daemon's links carry this much in a round trip.
	// Each value comes with its framing and a few authorisations.
	const linkBytes, overhead = 400 << 10, 80
	b, rate := l.budget(view, true), float64(l.Rate)
	slots := min(int(2*rate*lately.Seconds()), l.largestWindow().slots)
	need := window{slots, slots * valueSize}.atLeast(b.guaranteed)
	w := b.within(need, int(float64(b.pool)/slack/slack)/max(busySources, 1))
	if linkDelay <= 0 {
		return rate
	}
	byWindow := float64(min(w.slots, w.bytes/max(valueSize, 1))) / delaysPerWindow
	byLink := linkBytes / float64(max(busySources, 1)*(valueSize+overhead)) / 2
	return min(rate, min(byWindow, byLink)/linkDelay.Seconds())
}
