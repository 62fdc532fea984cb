package daemon

import (
	"time"
)

// Values that this node acknowledged are lost if the neighbours are past their seqs before it has
// sent them. Another box with its key has used those, or this one before it was restored.

const (
	overtakenWarning = 10 * time.Minute
	overtakenText    = "two neighbours had other values under seqs that this node had yet to send, as after a clone, an old backup or a forgery, so "
)

// An overtaking is the seqs in [from, to).
type overtaking struct {
	from, to uint64
	at       time.Time
}

func (o overtaking) holds(seq uint64) bool { return o.from <= seq && seq < o.to }

func (n *node) noteOvertaken() {
	o := &n.publisher.overtaken
	from, to := n.core.Overtaken()
	if from >= to || o.holds(to-1) {
		return
	}
	if time.Since(o.at) < overtakenWarning {
		from = min(from, o.from)
	} else {
		log.Error(overtakenText + inDoubt(from, to))
	}
	*o = overtaking{from, to, time.Now()}
}

// noteUnvouched keeps on record where the values begin that were acknowledged before any
// neighbour was met. After a restart they could not be told from those that have gone out.
func (n *node) noteUnvouched() {
	t, b := &n.tally, &n.publisher.numbering
	switch {
	case t.Unvouched == 0 && b.met == 0 && !b.unused && n.ownNext() > b.first:
		t.Unvouched, t.unsaved = b.first, true
	case t.Unvouched > 0 && (t.Unvouched < b.first || b.met > 0 && !n.halted() && !n.vetting()):
		t.Unvouched, t.unsaved = 0, true
	}
}

// doubted reports whether a value may have reached nobody, so that a retry must publish it again.
func (n *node) doubted(seq uint64) bool {
	return n.publisher.overtaken.holds(seq) || n.clones.doubted.holds(seq) || (n.halted() || n.cloned()) && seq >= n.publisher.numbering.first
}
