package sim

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"time"

	"github.com/zonecast/zonecast/zones"
)

// A source is what one node publishes, and how the others have fared with it.
type source struct {
	first     time.Duration   // when the first value is due
	due       []time.Duration // of each value published
	paidUntil time.Duration   // its rate limit
	alarm     time.Duration
	tallies   []tally // one for each node
}

func (s *source) published() uint64 { return uint64(len(s.due)) }

func (w *world) planLoad() {
	for i, name := range w.Sources {
		if n := w.nodes[name]; n.source == nil {
			n.source = &source{first: w.Start, tallies: make([]tally, len(w.nodes))}
			if w.OpenLoop {
				n.source.first += w.Interval / time.Duration(len(w.Sources)) * time.Duration(i)
			}
		}
	}
}

// nextDue says when a source's next value is due, if it has one.
func (w *world) nextDue(n *node) (due time.Duration, more bool) {
	s := n.source
	switch {
	case w.Load != nil:
		due, _, more = w.Load(n.view.Self, s.published()+1)
		return due, more
	case len(s.due) == 0:
		return s.first, true
	}
	return s.due[len(s.due)-1] + w.Interval, len(s.due) < w.Values
}

// publish takes the values that are due, as far as the node's room and rate
// allow. Like the daemon, it allows a burst of half the history.
func (w *world) publish(n *node) {
	s, now, cost := n.source, w.agenda.now, time.Second/time.Duration(w.Limits.Rate)
	for due, more := w.nextDue(n); more; due, more = w.nextDue(n) {
		if at := max(due, s.paidUntil-cost*time.Duration(w.Limits.History/2-1)); at > now {
			if s.alarm != at {
				s.alarm = at
				w.expect(at, func() { w.turn(n) })
			}
			return
		}
		if n.core.Room() == 0 {
			return
		}
		value := w.truth(n.view.Self, s.published()+1)
		if len(value) > w.Limits.MaxValue {
			w.err = fmt.Errorf("value %d of %s has %d bytes: a value takes 0 to %d",
				s.published()+1, w.Topology.Name(n.view.Self), len(value), w.Limits.MaxValue)
			return
		}
		if !w.OpenLoop && w.Load == nil {
			due = now
		}
		s.due, s.paidUntil = append(s.due, due), max(s.paidUntil, now)+cost
		n.core.Init(value)
		w.noteProgress()
	}
}

// truth is what a source publishes under a seq. It is valid until the next call.
func (w *world) truth(source zones.Node, seq uint64) []byte {
	if w.Load != nil {
		_, value, _ := w.Load(source, seq)
		return value
	}
	var draw rand.PCG
	draw.Seed(w.Seed^uint64(source)<<32, seq)
	size := w.ValueSizes[draw.Uint64()%uint64(len(w.ValueSizes))]
	w.value = append(strconv.AppendUint(w.value[:0], seq, 10), " of "...)
	w.value = append(strconv.AppendInt(w.value, int64(source), 10), ' ')
	w.value = append(w.value, make([]byte, size)...)
	return w.value[:size]
}
