package protocol

import (
	"bytes"

	"github.com/zonecast/zonecast/wire"
)

// A slot is the paper's Wait and Auth for one source and seq. Wait holds one
// value from each neighbour and Auth one for each lane, so a liar can neither
// grow a slot without bound nor crowd the truth out of it.
type slot struct {
	open    bool
	crowded bool  // it has been sent strays on detours
	first   claim // of a list, which with no liar near has no other
	// heard is the links whose value is waiting, and repeated those that have
	// asked for the slot again.
	heard, repeated linkSet
	strays          *strays

	// sets holds, back to back, the lanes that have authorised something,
	// those that authorise any value, and for each link the lanes whose
	// state its neighbour knows.
	sets []uint64
}

const setsBeforeKnown = 2

// A claim is one candidate for a slot's value.
type claim struct {
	ticket  wire.Ticket
	long    []byte  // the value, if it waits and the ticket does not hold it
	from    linkSet // those from which it waits
	backers linkSet // those that have authorised it
	lanes   laneSet // those that authorise it and nothing else
	other   *claim
}

func (s *slot) words() int          { return len(s.first.lanes) }
func (s *slot) set(i int) laneSet   { return s.sets[i*s.words():][:s.words()] }
func (s *slot) spoken() laneSet     { return s.set(0) }
func (s *slot) anyValue() laneSet   { return s.set(1) }
func (s *slot) known(q int) laneSet { return s.set(setsBeforeKnown + q) }
func (c *claim) unused() bool       { return c.from == 0 && c.lanes.empty() }

func (c *claim) value() []byte {
	if short, ok := c.ticket.Inline(); ok {
		return short
	}
	return c.long
}

// claimFor finds or makes the claim for a value. It hashes a long one only the
// first time that it is seen.
func (s *slot) claimFor(value []byte) *claim {
	for c := &s.first; c != nil; c = c.other {
		if c.from != 0 && bytes.Equal(c.value(), value) {
			return c
		}
	}
	ticket := wire.TicketFor(value)
	return s.claim(&ticket, true)
}

// claim finds the claim for a ticket, or makes one. Unless that is for a value, it
// returns nil once the slot has enough, or has strays to search.
func (s *slot) claim(ticket *wire.Ticket, forValue bool) *claim {
	var free, last *claim
	claims, mayMake := 0, forValue || s.strays == nil
	for c := &s.first; c != nil; c, last, claims = c.other, c, claims+1 {
		if c.ticket == *ticket && !c.unused() {
			return c
		} else if mayMake && free == nil && c.unused() {
			free = c
		}
	}
	if !mayMake || !forValue && free == nil && claims >= claimsForTickets {
		return nil
	}
	if free == nil {
		free = &claim{lanes: make(laneSet, s.words())}
		last.other = free
	}
	if free.ticket, free.backers = *ticket, 0; s.strays != nil {
		s.claimStrays(free)
	}
	return free
}

// wait adds neighbour q's value to Wait.
func (s *slot) wait(q int, c *claim, value []byte) {
	if c.from == 0 && len(value) > wire.MaxInline {
		c.long = bytes.Clone(value)
	}
	c.from.add(q)
	s.heard.add(q)
}

// authorise adds to Auth that some lanes authorise c's value or, if c is nil,
// any. It reports whether that was news.
//
// A lane that authorises two values authorises any. That costs no safety, as
// it already holds a node that could have authorised anything.
func (s *slot) authorise(c *claim, lanes laneSet) (news bool) {
	spoken, anyValue := s.spoken(), s.anyValue()
	for i, said := range lanes {
		if said == 0 {
			continue
		}
		twice := said &^ anyValue[i]
		if c != nil {
			fresh := said &^ spoken[i]
			c.lanes[i] |= fresh
			twice &^= c.lanes[i]
			news = news || fresh != 0
		}
		spoken[i] |= said
		if twice != 0 {
			s.allowAny(i, twice)
			news = true
		}
	}
	return news
}

// allowAny makes the lanes in one word of a set authorise any value, which
// every neighbour has yet to hear.
func (s *slot) allowAny(i int, lanes uint64) {
	s.anyValue()[i] |= lanes
	for c := &s.first; c != nil; c = c.other {
		c.lanes[i] &^= lanes
	}
	for known := setsBeforeKnown*s.words() + i; known < len(s.sets); known += s.words() {
		s.sets[known] &^= lanes
	}
}

// noteKnown records that neighbour q needs no telling of what it has said.
func (s *slot) noteKnown(q int, c *claim, said laneSet) {
	known, state := s.known(q), s.anyValue()
	if c != nil {
		state = c.lanes // q does not know that the others authorise any
	}
	for i := range said {
		known[i] |= said[i] & state[i]
	}
}

// lacks returns the word of the guards that have not authorised c.
func (s *slot) lacks(c *claim, guards laneSet, i int) uint64 {
	return guards[i] &^ (c.lanes[i] | s.anyValue()[i])
}

func (s *slot) cleared(c *claim, guards laneSet) bool {
	for i := range guards {
		if s.lacks(c, guards, i) != 0 {
			return false
		}
	}
	return true
}

// dropOffer takes neighbour q's value out of Wait, as q is to start again.
func (s *slot) dropOffer(q int) {
	if s.heard.remove(q); s.strays != nil {
		s.strays.named[q] = 0
	}
	for c := &s.first; c != nil; c = c.other {
		if c.from.remove(q); c.from == 0 {
			c.long = nil
		}
	}
}

// takeOver moves a slot into an empty one, whose sets are of another length.
func (s *slot) takeOver(old *slot) {
	lanes, sets := s.first.lanes, s.sets
	*s = *old
	s.first.lanes, s.sets = lanes, sets
	copy(lanes, old.first.lanes)
	for i := 0; i*len(lanes) < len(sets); i++ {
		copy(s.set(i), old.set(i))
	}
	for c := s.first.other; c != nil; c = c.other {
		c.lanes = c.lanes.resized(64 * len(lanes))
	}
}

func (s *slot) reset() {
	c := &s.first
	clear(c.lanes)
	clear(s.sets)
	if s.open, s.crowded, s.heard, s.repeated, c.from = false, false, 0, 0, 0; s.strays != nil || c.long != nil || c.other != nil {
		s.strays, c.long, c.other = nil, nil, nil
	}
}
