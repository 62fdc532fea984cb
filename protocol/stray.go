package protocol

import (
	"slices"

	"github.com/zonecast/zonecast/wire"
)

// A liar can put another ticket on every lane, and no node can tell which one is
// true. So none may be merged, guessed at, or lost. A slot has claims for its
// values and its first tickets, and keeps any other as a stray, lane by lane.
//
// Detours are too many for every slot to do that for nothing. So strays on them
// are kept in the deep slots at the head of a window: the first, and as many more
// as the source has earned. Others stay with their sender until their slot is deep.

// claimsForTickets is enough for the truth and one lie.
const claimsForTickets = 2

// strays are a slot's authorisations for tickets that have no claim.
type strays struct {
	tickets []wire.Ticket
	lanes   []stray  // ascending. One whose lane has come to authorise any value is stale.
	named   []uint16 // by link, how many lanes it has named
}

// A stray is a lane, and the index of its ticket.
type stray uint32

func strayOn(lane, ticket int) stray { return stray(lane<<16 | ticket) }
func (a stray) lane() int            { return int(a >> 16) }
func (a stray) ticket() int          { return int(a & 0xffff) }

func (s *strays) find(lane int) (at int, found bool) {
	at, _ = slices.BinarySearch(s.lanes, strayOn(lane, 0))
	return at, at < len(s.lanes) && s.lanes[at].lane() == lane
}

// roomFor is [slices.Grow] in small steps. Doubling would let a liar pin twice as much.
func roomFor[T any](list []T, more int) []T {
	if len(list)+more <= cap(list) {
		return list
	}
	return append(make([]T, 0, len(list)+len(list)/16+more+2), list...)
}

// deepUntil is the first slot that is not deep for a neighbour.
func (st *stream) deepUntil(p *peer) uint64 {
	return st.next + uint64(min(p.granted.deep, st.account.window.deep))
}

// diffStray is DIFF for a ticket that has no claim.
func (n *Node) diffStray(st *stream, q int, seq uint64, ticket *wire.Ticket, named laneSet) {
	l, p, s, kept := &n.links[q], &st.peers[q], st.slot(seq), n.scratch
	deep, lanes := seq < st.deepUntil(p), len(l.borders)
	if deep {
		lanes = len(l.lanes)
	}
	for i, anyValue := range s.anyValue() {
		if kept[i] = named[i] &^ anyValue; kept[i]&^l.shared[i] != 0 {
			if s.crowded = true; !deep {
				p.left.cover(span{seq, seq + 1})
				kept[i] &= l.shared[i]
			}
		}
	}
	if more := kept.countWithout(s.anyValue()); more > 0 && n.mayName(l, &n.straysOf(s).named[q], more, lanes) {
		s.known(q).addAll(kept) // any that this makes authorise any value is taken out again
		n.keepStray(st, seq, ticket, kept)
	}
}

func (n *Node) straysOf(s *slot) *strays {
	if s.strays == nil {
		s.strays = &strays{named: make([]uint16, len(n.links))}
	}
	return s.strays
}

func (n *Node) keepStray(st *stream, seq uint64, ticket *wire.Ticket, lanes laneSet) {
	s := st.slot(seq)
	all := n.straysOf(s)
	index, before := len(all.tickets), len(all.lanes)
	all.tickets = append(roomFor(all.tickets, 1), *ticket)
	if s.authoriseStray(index, n.detours.addJoined(lanes)); len(all.lanes) == before {
		all.tickets = all.tickets[:index]
	}
	st.changed.cover(span{seq, seq + 1})
}

// authoriseStray is [slot.authorise] for one of the strays' tickets.
func (s *slot) authoriseStray(ticket int, lanes laneSet) {
	all, spoken, anyValue := s.strays, s.spoken(), s.anyValue()
	all.lanes = roomFor(all.lanes, lanes.countWithout(spoken))
	for i, word := range lanes {
		var twice uint64
		for bit := range (laneSet{word &^ anyValue[i]}).all() {
			if at, found := all.find(64*i + bit); spoken[i]>>bit&1 == 0 {
				all.lanes = slices.Insert(all.lanes, at, strayOn(64*i+bit, ticket))
			} else if !found || all.tickets[all.lanes[at].ticket()] != all.tickets[ticket] {
				twice |= 1 << bit
			}
		}
		if spoken[i] |= word; twice != 0 {
			s.allowAny(i, twice)
		}
	}
}

// claimStrays gives a new claim the lanes that have authorised its ticket.
func (s *slot) claimStrays(c *claim) {
	s.strays.lanes = slices.DeleteFunc(s.strays.lanes, func(a stray) bool {
		its := s.strays.tickets[a.ticket()] == c.ticket
		if its && !s.anyValue().has(a.lane()) {
			c.lanes.add(a.lane())
		}
		return its
	})
}

// leaveStrays forgets the strays on detours of a slot that is no longer deep.
// Every neighbour will be asked for them in their turn.
func (n *Node) leaveStrays(st *stream, seq uint64, s *slot) {
	for q := range st.peers {
		st.peers[q].left.cover(span{seq, seq + 1})
	}
	old := *n.straysOf(s)
	s.strays, old.lanes = nil, slices.DeleteFunc(old.lanes, func(a stray) bool { return s.anyValue().has(a.lane()) })
	for _, a := range old.lanes {
		s.spoken().remove(a.lane())
		for q := range st.peers {
			s.known(q).remove(a.lane())
		}
	}
	for _, a := range old.lanes {
		if a.lane() < len(n.view.MyCtr) {
			n.keepStray(st, seq, &old.tickets[a.ticket()], n.scratch.only(a.lane()))
		}
	}
}

func (n *Node) askAgain(st *stream, p *peer) {
	end := min(p.left.to, st.deepUntil(p))
	for p.left.from = max(p.left.from, st.next); p.left.from < end && !n.writer.Full(); p.left.from++ {
		n.sendControl(wire.Record{Kind: wire.Again, Source: st.source, Seq: p.left.from})
	}
}
