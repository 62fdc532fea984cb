package protocol

import (
	"time"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// A stream is a node's state for one source, made on first use.
type stream struct {
	source zones.Node
	next   uint64   // the first seq not yet accepted
	floor  uint64   // the first seq still on offer
	blocks []*block // a ring of slots from next on; nil where nothing is known
	peers  []peer   // one for each link

	tainted     laneSet
	figures     []uint64 // for each lane, the highest floor heard on it
	floorsMoved bool

	touched bool
	changed span // the slots with authorisations that the links have not seen

	account     account
	paidUntil   time.Duration
	heldBack    bool
	activeUntil time.Duration
}

// A span is the seqs in [from, to). The zero value is empty.
type span struct{ from, to uint64 }

func (s span) holds(seq uint64) bool { return s.from <= seq && seq < s.to }

func (s *span) cover(other span) {
	if s.from >= s.to {
		*s = other
	} else if other.from < other.to {
		*s = span{min(s.from, other.from), max(s.to, other.to)}
	}
}

func (n *Node) stream(source zones.Node) *stream {
	if n.recent == nil || n.recent.source != source {
		if n.recent = n.streams[source]; n.recent == nil {
			n.recent = n.newStream(source)
		}
	}
	return n.recent
}

func (n *Node) newStream(source zones.Node) *stream {
	st := &stream{source: source, peers: make([]peer, len(n.links)), account: newAccount(n.guaranteed)}
	st.floor, st.next = n.log.Range(source)
	for q := range n.links {
		l := &n.links[q]
		guards := n.bordersWhere(func(z zones.Zone) bool { return z.InCore(l.neighbour) && !z.InCore(source) })
		st.peers[q] = newPeer(guards, n.firstWindow(l))
	}
	n.streams[source], n.inOrder = st, append(n.inOrder, st)
	return st
}

// from places a window. It stops short of MaxSeq, so that next can always be sent.
func (*stream) from(next uint64, w window) span {
	return span{next, min(next+uint64(w.slots), wire.MaxSeq)}
}

func (st *stream) dropOffers(q int) {
	for s := range st.slots() {
		s.dropOffer(q)
	}
	st.peers[q].held = 0
}

func (st *stream) forgetKnown(q int) {
	for s := range st.slots() {
		clear(s.known(q))
	}
}

// oweAll has every slot and figure looked through for what neighbour q lacks.
func (n *Node) oweAll(st *stream, q int) {
	st.peers[q].owed = st.open()
	for lane := range st.figures {
		n.oweFigure(&st.peers[q], lane)
	}
	n.schedule(st, q)
}

func (n *Node) touch(st *stream) {
	if !st.touched {
		st.touched, n.touched = true, append(n.touched, st)
	}
}
