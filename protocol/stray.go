package protocol

import (
	"slices"

	"github.com/zonecast/zonecast/wire"
)

// A liar can put another ticket on every lane, and each must be kept apart. A
// claim for each would cost too much, so a slot makes claims only for values
// and for its first few tickets, and puts the others aside, lane by lane.
//
// Even so, detours are too many to allow that in every slot. Only the first
// slots of a window take strays on detours. Later ones drop them, and ask for
// them again when their turn comes. So junk never blocks a healed border, and
// cannot touch one that is whole. taint.go keeps it from slowing one for long.

const (
	// claimsForTickets is enough for the truth and one lie.
	claimsForTickets = 2
	// lentPerDeepSlot is how many granted slots add one that takes any stray.
	lentPerDeepSlot = 8
	// strayStep is how a list of strays grows, as doubling would let a liar pin more.
	strayStep = 8
)

// A stray is one lane's authorisation for a ticket that has no claim.
type stray struct {
	ticket wire.Ticket
	lane   uint16
}

// takeAside makes c the claim for a ticket, with the lanes that it had aside.
func (s *slot) takeAside(ticket *wire.Ticket, c *claim) *claim {
	c.ticket, c.backers = *ticket, 0
	if clear(c.lanes); len(s.aside) == 0 {
		return c
	}
	s.aside = slices.DeleteFunc(s.aside, func(a stray) bool {
		outdated := s.anyValue().has(int(a.lane))
		if !outdated && a.ticket == *ticket {
			c.lanes.add(int(a.lane))
			return true
		}
		return outdated
	})
	return c
}

// putAside undoes takeAside, for a claim that is not in the slot's list.
func (s *slot) putAside(c *claim) {
	for lane := range c.lanes.all() {
		if len(s.aside) == cap(s.aside) {
			s.aside = append(make([]stray, 0, len(s.aside)+strayStep), s.aside...)
		}
		s.aside = append(s.aside, stray{c.ticket, uint16(lane)})
	}
}

func (s *slot) ticketsAsideOn(lanes laneSet) (tickets []wire.Ticket) {
	for _, a := range s.aside {
		if lanes.has(int(a.lane)) {
			tickets = append(tickets, a.ticket)
		}
	}
	return tickets
}

// deepSlots returns those in which a neighbour's strays are kept on any lane.
func (n *Node) deepSlots(st *stream, p *peer) span {
	lent := max(p.told.slots-n.guaranteed.slots, 0)
	return st.from(st.next, window{slots: 1 + lent/lentPerDeepSlot})
}

// diffStray is DIFF for a ticket that finds no claim free.
func (n *Node) diffStray(st *stream, q int, seq uint64, ticket *wire.Ticket, said *heard) {
	p, s, lanes := &st.peers[q], st.slot(seq), said.joined
	var c *claim
	if n.links[q].features&wire.Detours != 0 && !n.deepSlots(st, p).holds(seq) {
		n.makeRoom(st, s, seq, said.joined)
		if c = s.claim(ticket, claimsForTickets); c == nil {
			lanes = n.deferDetours(st, q, seq, said.named)
		}
	}
	if c == nil {
		c = s.takeAside(ticket, &n.stray)
		defer s.putAside(c)
	}
	st.authorise(s, seq, c, lanes)
	s.noteKnown(q, c, said.named)
}

// deferDetours returns the borders among some lanes, and notes whether the rest
// must be asked for again.
func (n *Node) deferDetours(st *stream, q int, seq uint64, named laneSet) (borders laneSet) {
	borders, anyValue := n.scratch, st.slot(seq).anyValue()
	clear(borders)
	copy(borders, n.links[q].shared)
	for i := range named {
		if named[i]&^borders[i]&^anyValue[i] != 0 {
			st.peers[q].deferred.cover(span{seq, seq + 1})
			st.account.deferredUntil = n.now + lately
		}
		borders[i] &= named[i]
	}
	return n.detours.addJoined(borders)
}

// askAgain is for the slots that dropped strays, and now have room for them.
func (n *Node) askAgain(st *stream, p *peer) {
	end := min(p.deferred.to, max(n.deepSlots(st, p).to, p.retryBelow))
	for p.deferred.from = max(p.deferred.from, st.next); p.deferred.from < end && !n.writer.Full(); p.deferred.from++ {
		n.sendControl(wire.Record{Kind: wire.Again, Source: st.source, Seq: p.deferred.from})
	}
	p.retryBelow = 0
}

func (st *stream) hearAgain(q int, seq uint64) {
	if s := st.slot(seq); s != nil {
		clear(s.known(q))
		st.peers[q].owed.cover(span{seq, seq + 1})
	}
}
