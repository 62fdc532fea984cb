package protocol

import (
	"math/bits"
	"time"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// A stream is a node's state for one source, made on first use.
type stream struct {
	source zones.Node
	next   uint64 // the first seq not yet accepted
	floor  uint64 // the first seq still on offer
	window uint64
	slots  []*slot // a ring over [next, next+window); nil where nothing is known
	peers  []peer  // one for each link

	figures     []uint64 // for each zone, the highest floor heard on its border
	floorsMoved bool

	touched bool
	changed span // the slots with authorisations that the links have not seen

	watch     watch
	paidUntil time.Duration
	heldBack  bool
}

// A span is the seqs in [from, to). The zero value is empty.
type span struct{ from, to uint64 }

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
	st := &stream{source: source, window: uint64(n.limits.Window), peers: make([]peer, len(n.links))}
	st.floor, st.next = n.log.Range(source)
	st.slots = make([]*slot, ringSize(st.window))
	for q := range n.links {
		l := &n.links[q]
		st.peers[q] = newPeer(bearing{
			guards:   n.zonesWhere(func(z zones.Zone) bool { return z.InCore(l.neighbour) && !z.InCore(source) }),
			routeIn:  n.route(source, l.neighbour, n.view.Self, l),
			routeOut: n.route(source, n.view.Self, l.neighbour, l),
		})
	}
	n.streams[source], n.inOrder = st, append(n.inOrder, st)
	return st
}

func ringSize(window uint64) int { return 1 << bits.Len64(window-1) }

func (st *stream) slot(seq uint64) **slot { return &st.slots[seq&uint64(len(st.slots)-1)] }

// windowFrom stops short of MaxSeq, so that next can always be sent.
func (st *stream) windowFrom(next uint64) span { return span{next, min(next+st.window, wire.MaxSeq)} }

func (st *stream) inWindow(seq uint64) bool {
	return seq >= st.next && seq < st.windowFrom(st.next).to
}

// forget starts afresh with neighbour q.
func (st *stream) forget(q int) {
	for _, s := range st.slots {
		if s != nil {
			s.forget(q)
		}
	}
	st.peers[q] = newPeer(st.peers[q].bearing)
	st.peers[q].owed = st.windowFrom(st.next)
	st.peers[q].owedFigures = st.zonesWithFigures(len(st.peers[q].guards))
}

func (n *Node) touch(st *stream) {
	if !st.touched {
		st.touched, n.touched = true, append(n.touched, st)
	}
}
