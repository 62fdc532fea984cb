package protocol

import "github.com/zonecast/zonecast/wire"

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
// accepted it, it also stands for q's authorisation on every lane of the link.
func (n *Node) enter(st *stream, q int, seq uint64, value []byte) {
	s := n.openSlot(st, seq)
	if s.heard.has(q) {
		return
	}
	c := s.claimFor(value)
	s.wait(q, c, value)
	st.peers[q].held += len(value)
	st.authorise(s, seq, c, n.links[q].carried)
}

// diff is the paper's DIFF: an authorisation from neighbour q joins Auth, for
// the lanes that their link carries, and is passed along those lanes.
func (n *Node) diff(st *stream, q int, seq uint64, ticket *wire.Ticket, said *heard) {
	s := n.openSlot(st, seq)
	var c *claim // nil stands for any value
	if !ticket.IsAny() {
		if c = s.claim(ticket, false); c == nil {
			n.diffStray(st, q, seq, ticket, said.named)
			return
		}
		c.backers.add(q)
	}
	st.authorise(s, seq, c, said.joined)
	s.noteKnown(q, c, said.named)
}

func (st *stream) authorise(s *slot, seq uint64, c *claim, lanes laneSet) {
	if s.authorise(c, lanes) {
		st.changed.cover(span{seq, seq + 1})
	}
}

// exit is the paper's EXIT: a waiting value is accepted once every zone that
// guards its step has authorised it. Only slot next is tried, so values are
// accepted in order.
func (n *Node) exit(st *stream) {
	for c := st.authorised(); c != nil && n.afford(st); c = st.authorised() {
		n.reportRivals(st, c)
		n.earn(st, len(c.value()))
		n.accept(st, c.value())
	}
}

func (st *stream) authorised() *claim {
	s := st.slot(st.next)
	if s == nil {
		return nil
	}
	for c := &s.first; c != nil; c = c.other {
		for q := range c.from.all() {
			if s.cleared(c, st.peers[q].guards) {
				return c
			}
		}
	}
	return nil
}

// accept adds a value to Acc, from where send.go offers it to the neighbours.
func (n *Node) accept(st *stream, value []byte) {
	if st.gap.from != 0 {
		n.settleGap(st)
	}
	n.log.Append(st.source, value)
	n.freeSlot(st, st.next)
	st.next++
	n.trimHistory(st)
	n.touch(st)
}
