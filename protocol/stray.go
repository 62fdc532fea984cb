package protocol

import (
	"math/bits"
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

const (
	// claimsForTickets is enough for the truth and one lie.
	claimsForTickets = 2
	// timesNamed bounds the searches that a neighbour can cause in one slot. A
	// correct one names each lane once, until it is asked again.
	timesNamed = 2
)

// strays are a slot's authorisations for tickets that have no claim.
type strays struct {
	tickets []wire.Ticket
	lanes   []stray  // ascending. One whose lane has come to authorise any value is stale.
	named   []uint16 // by link, how many lanes it has named since it was last asked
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
	deep, room := seq < st.deepUntil(p), len(l.borders)
	if deep {
		room = len(l.lanes)
	}
	count, anyValue := 0, s.anyValue()
	for i, word := range named {
		if kept[i] = word; word == 0 {
			continue // so that a record costs what it names
		}
		if kept[i] &^= anyValue[i]; kept[i]&^l.shared[i] != 0 {
			if s.crowded = true; !deep {
				p.left.cover(span{seq, seq + 1})
				kept[i] &= l.shared[i]
			}
		}
		count += bits.OnesCount64(kept[i])
	}
	if count == 0 {
		return
	} else if s.strays == nil {
		s.strays = &strays{named: make([]uint16, len(n.links))}
	}
	all := s.strays
	if count += int(all.named[q]); count > timesNamed*room {
		p.left.cover(span{seq, seq + 1})
		return
	}
	all.named[q] = uint16(count)
	s.known(q).addAll(kept) // any that this makes authorise any value is taken out again
	index, before := len(all.tickets), len(all.lanes)
	all.tickets = append(roomFor(all.tickets, 1), *ticket)
	if s.authoriseStray(index, n.detours.addJoined(kept)); len(all.lanes) == before {
		all.tickets = all.tickets[:index]
	}
	st.changed.cover(span{seq, seq + 1})
}

// authoriseStray is [slot.authorise] for one of the strays' tickets.
func (s *slot) authoriseStray(ticket int, lanes laneSet) {
	all, spoken, anyValue := s.strays, s.spoken(), s.anyValue()
	all.lanes = roomFor(all.lanes, lanes.countWithout(spoken))
	for i, word := range lanes {
		if word == 0 {
			continue
		}
		at, _ := all.find(64 * i)
		var twice uint64
		for bit := range (laneSet{word &^ anyValue[i]}).all() {
			for at < len(all.lanes) && all.lanes[at].lane() < 64*i+bit {
				at++
			}
			if spoken[i]>>bit&1 == 0 {
				all.lanes = slices.Insert(all.lanes, at, strayOn(64*i+bit, ticket))
			} else if at == len(all.lanes) || all.lanes[at].lane() != 64*i+bit || all.tickets[all.lanes[at].ticket()] != all.tickets[ticket] {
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

// leaveStrays is for a slot that is no longer deep. It keeps the strays on borders,
// and what is joined to them. Every neighbour will be asked for the rest in its turn.
func (n *Node) leaveStrays(st *stream, seq uint64, s *slot) {
	old, borders := s.strays, n.bordersWhere(func(z int) bool { _, stray := s.strays.find(z); return stray })
	kept := n.detours.addJoined(borders.resized(n.lanes))
	s.strays = &strays{named: old.named}
	for _, a := range old.lanes {
		if ticket := old.tickets[a.ticket()]; kept.has(a.lane()) {
			if !slices.Contains(s.strays.tickets, ticket) {
				s.strays.tickets = append(roomFor(s.strays.tickets, 1), ticket)
			}
			s.strays.lanes = append(roomFor(s.strays.lanes, 1), strayOn(a.lane(), slices.Index(s.strays.tickets, ticket)))
		} else if !s.anyValue().has(a.lane()) {
			s.spoken().remove(a.lane())
			for q := range st.peers {
				s.known(q).remove(a.lane())
				st.peers[q].left.cover(span{seq, seq + 1})
			}
		}
	}
}

func (n *Node) askAgain(st *stream, q int) {
	p := &st.peers[q]
	end := min(p.left.to, st.deepUntil(p))
	for p.left.from = max(p.left.from, st.next); p.left.from < end && !n.writer.Full(); p.left.from++ {
		if s := st.slot(p.left.from); s != nil && s.strays != nil {
			s.strays.named[q] = 0
		}
		n.sendControl(wire.Record{Kind: wire.Again, Source: st.source, Seq: p.left.from})
	}
}
