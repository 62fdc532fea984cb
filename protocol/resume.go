package protocol

import (
	"cmp"
	"time"

	"github.com/zonecast/zonecast/wire"
)

// A source that has lost its log goes on with no gap if every neighbour is sure of
// one next seq. Any value past that would have had to leave through one of them.

// A resumption is what a link knows of its neighbour's own values, and the reverse.
type resumption struct {
	// level is set once this node has had all that the neighbour said it had published, so
	// that no power cut here can have cost any of it. It outlasts the conversation.
	level bool

	needy            bool   // the neighbour has lost some of its own values
	sure, toldSure   uint64 // the next seq of a source, by a neighbour that is sure
	holds, toldHolds uint64 // the first seq that a source really holds
	stuckAt          uint64
	stuckSince       time.Duration
}

// AgreedNext is the seq from which this source can go on with no gap, if there is one.
// It is not possible with a neighbour that cannot say that it is sure.
func (n *Node) AgreedNext() (seq uint64, agreed, possible bool) {
	agreed, possible = true, true
	for q, l := range n.links {
		if n.Excused(q) {
			continue
		}
		_, claim := n.Claim(q, n.view.Self)
		seq = cmp.Or(seq, claim)
		agreed = agreed && l.open && l.resumption.sure == seq && claim == seq
		possible = possible && l.features&wire.Resumes != 0
	}
	return seq, agreed, possible
}

// Continue moves this source's numbering to an [Node.AgreedNext]. Its neighbours are not
// made to skip. Call it again after a restart, with the same seq.
func (n *Node) Continue(seq uint64) {
	n.continued = seq
	n.raiseFloor(n.stream(n.view.Self), seq)
}

// announcedFloor is lower than the floor while that is where the source has continued.
func (n *Node) announcedFloor(st *stream) uint64 {
	if st.source != n.view.Self || st.floor != n.continued {
		return st.floor
	}
	return min(max(n.historyFloor(st), 1), st.floor)
}

func (n *Node) nextOf(l *link, q int) (ours, theirs uint64, st *stream) {
	if st = n.streams[l.neighbour]; st == nil {
		return 1, 1, nil
	}
	return st.next, st.peers[q].next, st
}

// noteNeed is for a neighbour that has just said how far it has got.
func (n *Node) noteNeed(q int) {
	l := &n.links[q]
	ours, theirs, _ := n.nextOf(l, q)
	l.resumption.needy = l.features&wire.Wiped != 0 || theirs < ours
}

func (n *Node) sendResumption(q int) {
	l := &n.links[q]
	r, speaks := &l.resumption, l.features&wire.Resumes != 0
	if speaks && r.toldHolds != n.continued && n.offersUnheld() {
		r.toldHolds = n.continued
		n.sendControl(wire.Record{Kind: wire.Holds, Source: n.view.Self, Seq: n.continued})
	}
	if r.level && !r.needy {
		return
	}
	ours, theirs, st := n.nextOf(l, q)
	if l.features&wire.Wiped == 0 && ours <= theirs {
		r.level, r.needy = r.level || ours == theirs, false
	}
	if r.needy && r.level && speaks && r.toldSure != ours && (st == nil || st.settled()) {
		r.toldSure = ours
		n.sendControl(wire.Record{Kind: wire.Sure, Source: l.neighbour, Seq: ours})
	}
}

// offersUnheld reports that this source's announced floor is below what it holds.
func (n *Node) offersUnheld() bool {
	st := n.stream(n.view.Self)
	return n.announcedFloor(st) < st.floor
}

// settled reports that nothing of a source is waiting, which could yet be accepted.
func (st *stream) settled() bool {
	for range st.slots(st.open()) {
		return false
	}
	return !st.floorsMoved
}

// hearResumption heeds each record only in the name that it is for.
func (n *Node) hearResumption(q int, r *wire.Record) {
	switch l := &n.links[q]; {
	case r.Kind == wire.Sure && r.Source == n.view.Self:
		l.resumption.sure = r.Seq
	case r.Kind == wire.Holds && r.Source == l.neighbour:
		l.resumption.holds = r.Seq
	}
}

// giveUpAt is when a node that is stuck below what a neighbour holds of its own values skips to them.
func (n *Node) giveUpAt(q int) (at time.Duration, stuck bool) {
	r := &n.links[q].resumption
	if r.holds == 0 {
		return 0, false
	}
	if next, _, _ := n.nextOf(&n.links[q], q); next >= r.holds {
		r.holds = 0
	} else if next != r.stuckAt {
		r.stuckAt, r.stuckSince = next, n.now
	}
	return r.stuckSince + cmp.Or(n.healing.FirstWait, 5*time.Minute), r.holds > 0
}

// giveUpOnLost takes the first seq that a source holds for its floor, so that the borders hear of it too.
func (n *Node) giveUpOnLost() {
	for q := range n.links {
		if at, stuck := n.giveUpAt(q); stuck && n.now >= at {
			l := &n.links[q]
			st := n.stream(l.neighbour)
			n.hearFloor(st, q, l.resumption.holds)
			n.endFrame(q)
			st.gap.lost = st.gap.from != 0
			n.touch(st)
			l.resumption.holds = 0
		}
	}
}
