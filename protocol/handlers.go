package protocol

import (
	"math/bits"

	"github.com/zonecast/zonecast/wire"
)

// Init is the paper's INIT: the source gives a value the next seq and accepts
// it. The caller first checks [Node.Room] and makes the value durable, so that
// a crash cannot make it use a seq twice.
func (n *Node) Init(value []byte) (seq uint64) {
	st := n.stream(n.view.Self)
	seq = st.next
	n.accept(st, value)
	return seq
}

// enter is the paper's ENTER: a value from neighbour q joins Wait. Since q has
// accepted it, it also stands for q's authorisation on every shared border.
func (n *Node) enter(st *stream, q int, seq uint64, value []byte) {
	p := &st.peers[q]
	if seq < st.next {
		p.freed += len(value)
	}
	if !st.inWindow(seq) || p.held+len(value) > n.limits.WindowBytes {
		return
	}
	s := n.openSlot(st, seq)
	ticket := s.ticketFor(value)
	c := s.claim(&ticket)
	if !s.hasHeard(q) {
		s.wait(q, c, value)
		p.held += len(value)
	}
	n.authorise(st, q, seq, c, n.links[q].shared)
}

// diff is the paper's DIFF: an authorisation from neighbour q joins Auth, for
// the zones whose border holds both ends, and is passed along those borders.
func (n *Node) diff(st *stream, q int, seq uint64, ticket *wire.Ticket, zoneBits []byte) {
	if !st.inWindow(seq) {
		return
	}
	s, zones := n.openSlot(st, seq), n.links[q].fromWire(zoneBits)
	if s.noteOffRoute(zones, st.peers[q].routeIn) {
		st.changed.cover(span{seq, seq + 1})
	}
	var c *claim // nil stands for any value
	if !ticket.IsAny() {
		c = s.claim(ticket)
	}
	n.authorise(st, q, seq, c, zones)
}

func (n *Node) authorise(st *stream, q int, seq uint64, c *claim, zones zoneSet) {
	if (*st.slot(seq)).authorise(q, c, zones) {
		st.changed.cover(span{seq, seq + 1})
	}
	if seq == st.next {
		n.exit(st)
	}
}

// exit is the paper's EXIT: a waiting value is accepted once every zone that
// guards its step has authorised it. Only slot next is tried, so values are
// accepted in order.
func (n *Node) exit(st *stream) {
	for c := st.authorised(); c != nil && n.afford(st); c = st.authorised() {
		n.accept(st, c.value())
	}
}

func (st *stream) authorised() *claim {
	s := *st.slot(st.next)
	if s == nil {
		return nil
	}
	for c := &s.first; c != nil; c = c.other {
		for from := c.from; from != 0; from &= from - 1 {
			if s.cleared(c, st.peers[bits.TrailingZeros64(from)].guards) {
				return c
			}
		}
	}
	return nil
}

// accept adds a value to Acc, from where send.go offers it to the neighbours.
func (n *Node) accept(st *stream, value []byte) {
	n.log.Append(st.source, value)
	n.freeSlot(st, st.next)
	st.next++
	n.patience.accepted = true
	n.trimHistory(st)
	n.touch(st)
}
