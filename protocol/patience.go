package protocol

import (
	"cmp"
	"slices"
	"time"

	"github.com/zonecast/zonecast/zones"
)

// Most authorisations are passed on for nothing, as the value gets there by
// itself a moment later. So a node that knows a route sends at once only those
// on it, and those that reach it off the route, which someone must be missing.
// It releases the rest if a slot is still open when its patience runs out. To a
// neighbour that is only delay, which every guarantee allows for.

const (
	// Patience grows with the slots that are open, as a backlog means that
	// the neighbours are busy rather than faulty. It grows faster while other
	// values are getting through.
	minPatience     = 40 * time.Millisecond
	perSlotStill    = 250 * time.Microsecond
	perSlotBusy     = 2 * time.Millisecond
	backlogHalfLife = 2 * time.Second
	// A node that is woken late is short of processor time, and neighbours on
	// its machine are too. The route takes several of their turns.
	perLateness      = 16
	latenessHalfLife = 4 * time.Second
	// MaxPatience is the longest wait before a node looks at its open slots.
	MaxPatience = 20 * time.Second
	// A source that is late twice running gets no patience for a while, so
	// that a lasting fault does not delay every value.
	eagerFor = 10 * time.Second
)

type patience struct {
	watched      []*stream
	waiting      int // open slots that are not overdue
	backlog      peak[int]
	lateness     peak[time.Duration]
	alarm        time.Duration // the first deadline, or 0
	lastAccepted time.Duration
	accepted     bool // since the last Tick
}

// A peak is the highest of some samples, in which old ones count for less.
type peak[T int | time.Duration] struct {
	height   T
	halvedAt time.Duration
}

func (p *peak[T]) add(sample T, now, halfLife time.Duration) {
	if halvings := (now - p.halvedAt) / halfLife; halvings > 0 {
		p.height, p.halvedAt = p.height>>halvings, now
	}
	p.height = max(p.height, sample)
}

// A watch is a stream's part in that.
type watch struct {
	seq        uint64 // the slot that is watched, or 0
	timed      bool   // since is set, which takes the next Tick
	since      time.Duration
	highest    uint64 // the last slot opened
	wasLate    bool
	eagerUntil time.Duration
}

// route returns the shared zones that are needed from one end of a link to the
// other. With no route, all are.
func (n *Node) route(source, from, to zones.Node, l *link) zoneSet {
	if n.view.Route == nil {
		return l.shared
	}
	set, needed := n.noZones(), n.view.Route(source, from, to)
	for _, z := range l.order {
		if needed != nil && needed(n.view.MyCtr[z]) {
			set.add(z)
		}
	}
	return set
}

// watchSlot starts the clock for a slot that has just been opened.
func (n *Node) watchSlot(st *stream, seq uint64, s *slot) {
	if s.overdue = n.view.Route == nil || len(n.scratch) == 0 || n.pace.now < st.watch.eagerUntil; s.overdue {
		return
	}
	n.patience.waiting++
	if st.watch.highest = max(st.watch.highest, seq); st.watch.seq == 0 {
		st.watch.seq, st.watch.timed = seq, false
		n.patience.watched = append(n.patience.watched, st)
	}
}

func (p *patience) update(now time.Duration) {
	if p.accepted {
		p.lastAccepted, p.accepted = now, false
	}
	p.backlog.add(p.waiting, now, backlogHalfLife)
	p.lateness.add(now-cmp.Or(p.alarm, now), now, latenessHalfLife)
}

func (p *patience) deadline(st *stream) time.Duration {
	since, backlog := st.watch.since, time.Duration(p.backlog.height)
	loaded := min(max(since, p.lastAccepted)+backlog*perSlotStill, since+backlog*perSlotBusy)
	return min(loaded+minPatience+perLateness*p.lateness.height, since+MaxPatience)
}

// checkPatience runs after the frames that have arrived were taken in.
func (n *Node) checkPatience() {
	n.patience.update(n.pace.now)
	n.patience.watched = slices.DeleteFunc(n.patience.watched, func(st *stream) bool {
		switch w := &st.watch; {
		case w.highest < st.next:
			w.seq, w.wasLate = 0, false
		case w.seq < st.next || !w.timed:
			w.wasLate = w.wasLate && !w.timed
			w.seq, w.since, w.timed = w.highest, n.pace.now, true
		case n.pace.now >= n.patience.deadline(st):
			n.release(st)
			w.seq = 0
		}
		return st.watch.seq == 0
	})
	n.patience.setAlarm()
}

func (n *Node) release(st *stream) {
	for _, s := range st.slots {
		if s != nil && !s.overdue {
			s.overdue = true
			n.patience.waiting--
		}
	}
	if st.watch.wasLate {
		st.watch.eagerUntil = n.pace.now + eagerFor
	}
	st.watch.wasLate = true
	st.changed = st.windowFrom(st.next)
	n.touch(st)
}

func (p *patience) setAlarm() {
	p.alarm = 0
	for _, st := range p.watched {
		if deadline := p.deadline(st); p.alarm == 0 || deadline < p.alarm {
			p.alarm = deadline
		}
	}
}
