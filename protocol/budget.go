package protocol

import (
	"time"
	"unsafe"

	"github.com/zonecast/zonecast/wire"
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

// most is the highest of a count over a node's links.
func most(view zones.View, count func(q int) int) (most int) {
	for q := range view.Neighbours {
		most = max(most, count(q))
	}
	return most
}

func count[T any](list []T, counts func(T) bool) (n int) {
	for _, each := range list {
		if counts(each) {
			n++
		}
	}
	return n
}

func mostBorders(view zones.View) int {
	return most(view, func(q int) int {
		return count(view.MyCtr, func(z zones.Zone) bool { return z.OnBorder(view.Neighbours[q]) })
	})
}

// A budget is what one neighbour's windows may cost, in bytes.
type budget struct {
	guaranteed window
	slot       int // filled in the worst way
	deep       int // what strays on detours add to that
	perSource  int // whatever the window: figures, one deep slot and a part-used block
	spare      int // the blocks kept for use again
	pool       int
}

// budget allows for any links being down, when joins can give a neighbour's wants
// and tickets every lane that the node has.
func (l Limits) budget(view zones.View, heals bool) budget {
	var detours []zones.Detour
	if heals && view.Detours != nil {
		detours = view.Detours()
	}
	onLink := most(view, func(q int) int { return count(detours, func(d zones.Detour) bool { return linkSet(d.Links).has(q) }) })
	joinable := most(view, func(q int) int {
		return count(detours, func(d zones.Detour) bool { return d.Border >= 0 && view.MyCtr[d.Border].OnBorder(view.Neighbours[q]) })
	})
	room := func(tickets, lanes int) int {
		return (tickets*int(unsafe.Sizeof(wire.Ticket{})) + lanes*int(unsafe.Sizeof(stray(0)))) * 9 / 8
	}
	lanes, borders := len(view.MyCtr)+len(detours), mostBorders(view)
	set := 8 * wordsFor(lanes)
	b := budget{guaranteed: l.guaranteed(), deep: room(onLink, len(detours))}
	b.slot = int(unsafe.Sizeof(slot{})) + (1+setsBeforeKnown+len(view.Neighbours))*set + rounding
	b.spare = maxSpare / max(wordsFor(lanes), 1) * blockSize * b.slot
	b.perSource = 8*lanes + b.deep + blockSize*b.slot + len(view.Neighbours)*(set+int(unsafe.Sizeof(peer{})))
	if lanes > 0 {
		b.slot += claimsForTickets*(int(unsafe.Sizeof(claim{}))+set) + int(unsafe.Sizeof(strays{})) + room(borders, borders+joinable)
	}

	// The pool is what the fixed windows may take, or were sized to, and the
	// guaranteed ones leave.
	fixed := max(l.Window*b.slot, l.Window*slotAllowance(view)-b.perSource) + l.WindowBytes
	b.pool = view.Nodes * max(fixed-b.guaranteed.slots*b.slot-b.guaranteed.bytes, fixed/8)
	return b
}

// cost is what a window takes from the pool.
func (b *budget) cost(w window) int {
	return (w.slots-b.guaranteed.slots)*b.slot + w.bytes - b.guaranteed.bytes + (w.deep-b.guaranteed.deep)*b.deep
}

// within scales a window down until it costs no more than most.
func (b *budget) within(w window, most int) window {
	if b.cost(w) <= most {
		return w
	}
	part, g := float64(most)/float64(b.cost(w)), b.guaranteed
	scaled := func(least, wanted int) int { return least + int(part*float64(wanted-least)) }
	return window{scaled(g.slots, w.slots), scaled(g.bytes, w.bytes), scaled(g.deep, w.deep)}
}

// Pinned is the most memory that one neighbour can make a node hold, by
// filling every window that it can get, in every source's name at once.
func (l Limits) Pinned(view zones.View) int64 {
	b, reports := l.budget(view, true), 0
	for _, zone := range view.MyCtr {
		reports += 2 * len(zone.Border) * (int(unsafe.Sizeof(cut{})) + len(view.Neighbours))
	}
	return int64(view.Nodes)*int64(b.perSource+b.guaranteed.slots*b.slot+b.guaranteed.bytes) + int64(b.pool+b.spare+reports+4*maxTracked)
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
	need := window{slots: slots, bytes: slots * valueSize}.atLeast(b.guaranteed)
	w := b.within(need, int(float64(b.pool)/slack/slack)/max(busySources, 1))
	if linkDelay <= 0 {
		return rate
	}
	byWindow := float64(min(w.slots, w.bytes/max(valueSize, 1))) / delaysPerWindow
	byLink := linkBytes / float64(max(busySources, 1)*(valueSize+overhead)) / 2
	return min(rate, min(byWindow, byLink)/linkDelay.Seconds())
}
