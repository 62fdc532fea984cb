package protocol

import (
	"time"

	"github.com/zonecast/zonecast/zones"
)

// A stream is a node's state for one source, made on first use.
type stream struct {
	source zones.Node
	next   uint64   // the first seq not yet accepted
	floor  uint64   // the first seq still on offer
	blocks []*block // a ring of slots from next on; nil where nothing is known
	peers  []peer   // one for each link

	figures      []uint64 // for each lane, the highest floor heard on it
	floorsMoved  bool
	floorInFrame bool // the frame in hand has had a floor of this source

	touched bool
	changed span // the slots with authorisations that the links have not seen

	account     account
	paidUntil   time.Duration
	heldBack    bool
	activeUntil time.Duration
	gap         gap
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
	st := &stream{source: source, peers: make([]peer, len(n.links)), account: account{window: n.guaranteed}}
	st.floor, st.next = n.log.Range(source)
	outside := n.bordersWhere(func(z int) bool { return !n.view.MyCtr[z].InCore(source) })
	for q := range n.links {
		l := &n.links[q]
		st.peers[q] = newPeer(make(laneSet, len(outside)).both(l.inCore, outside), n.firstWindow(l))
	}
	n.streams[source], n.inOrder = st, append(n.inOrder, st)
	return st
}

func (st *stream) dropOffers(q int) {
	for _, s := range st.slots(st.open()) {
		s.dropOffer(q)
	}
	st.peers[q].held = 0
}

// oweAll has every slot looked through for what neighbour q lacks.
func (n *Node) oweAll(q int) {
	for _, st := range n.inOrder {
		st.peers[q].owed = st.open()
		n.schedule(st, q)
	}
}

func (n *Node) touch(st *stream) {
	if !st.touched {
		st.touched, n.touched = true, append(n.touched, st)
	}
}
