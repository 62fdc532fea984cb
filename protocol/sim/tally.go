package sim

import (
	"bytes"

	"github.com/zonecast/zonecast/zones"
)

// A tally is how one node has fared with one source. It holds the highest seqs
// that were counted, so that what is fetched again after a crash counts once.
type tally struct {
	reached, liedTo uint64
	fooled          bool
}

// trace finds a value among the neighbours, so that the hops to it are known
// and all nodes can share one copy.
func (w *world) trace(at, source zones.Node, seq uint64, value []byte) (found accepted) {
	for _, q := range w.nodes[at].view.Neighbours {
		a, kept := w.nodes[q].log.find(source, seq)
		if kept && (found.hops == 0 || a.hops+1 < found.hops) && bytes.Equal(a.value, value) {
			found = accepted{a.value, a.hops + 1}
		}
	}
	if found.hops == 0 {
		found.value = bytes.Clone(value)
	}
	return found
}

func (w *world) noteAccepted(at, source zones.Node, seq uint64, a accepted) {
	s, r, now := w.nodes[source].source, &w.result, w.agenda.now
	switch {
	case !w.correct(at) || !w.correct(source):
	case at == source:
		r.Published++
	case !w.isTrue(source, seq, a.value):
		if t := w.noteFooled(at, source); seq > t.liedTo {
			t.liedTo = seq
			r.Lies++
			w.report(Delivery{at, source, seq, now, now, true})
		}
	default:
		if w.noteProgress(); seq > s.tallies[at].reached {
			s.tallies[at].reached = seq
			r.Deliveries++
			r.MaxHops, r.TotalHops, r.LastDelivery = max(r.MaxHops, a.hops), r.TotalHops+a.hops, now
			w.delays.add(now - s.due[seq-1])
			w.report(Delivery{at, source, seq, s.due[seq-1], now, false})
		}
	}
}

func (w *world) isTrue(source zones.Node, seq uint64, value []byte) bool {
	if s := w.nodes[source].source; s == nil || seq > s.published() {
		return false
	}
	return bytes.Equal(value, w.truth(source, seq))
}

func (w *world) report(d Delivery) {
	if w.OnDelivery != nil {
		w.OnDelivery(d)
	}
}

func (w *world) noteFloor(at, source zones.Node, floor, next uint64) {
	if !w.correct(at) || !w.correct(source) || at == source {
		return
	}
	if trueFloor, _ := w.nodes[source].log.Range(source); floor > trueFloor {
		w.noteFooled(at, source)
	} else {
		w.noteProgress()
		t := &w.nodes[source].source.tallies[at]
		next, t.reached = max(next, t.reached+1), max(t.reached, floor-1)
	}
	if floor > next {
		if w.result.Skipped += floor - next; w.OnGap != nil {
			w.OnGap(at, source, next, floor-1)
		}
	}
}

// noteFooled also copes with a lie in the name of a node that publishes nothing.
func (w *world) noteFooled(at, name zones.Node) *tally {
	t := w.idle[[2]zones.Node{name, at}]
	if s := w.nodes[name].source; s != nil {
		t = &s.tallies[at]
	} else if t == nil {
		t = new(tally)
		w.idle[[2]zones.Node{name, at}] = t
	}
	if !t.fooled {
		t.fooled = true
		w.noteProgress()
	}
	return t
}
