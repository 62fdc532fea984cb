package protocol

import (
	"bytes"

	"github.com/zonecast/zonecast/wire"
)

// A slot is the paper's Wait and Auth for one source and seq. Wait holds one
// value from each neighbour and Auth one for each zone, so a liar can neither
// grow a slot nor crowd the truth out of it.
type slot struct {
	first claim  // of a list, which with no liar near has no other
	heard uint64 // the links whose value is waiting

	// sets holds, back to back, the zones that have authorised something,
	// those that authorise any value, those heard off the route, and for
	// each link the zones whose state its neighbour knows.
	sets  []uint64
	words int

	overdue bool // all of its authorisations are passed on
}

const setsBeforeKnown = 3

func newSlot(links, words int) *slot {
	sets := make([]uint64, (1+setsBeforeKnown+links)*words)
	return &slot{first: claim{zones: sets[:words]}, sets: sets[words:], words: words}
}

// A claim is one candidate for a slot's value.
type claim struct {
	ticket wire.Ticket
	long   []byte  // the value, if it waits and the ticket does not hold it
	from   uint64  // the links from which it waits
	zones  zoneSet // those that authorise it and nothing else
	other  *claim
}

func (s *slot) set(i int) zoneSet     { return s.sets[i*s.words:][:s.words] }
func (s *slot) spoken() zoneSet       { return s.set(0) }
func (s *slot) anyValue() zoneSet     { return s.set(1) }
func (s *slot) known(q int) zoneSet   { return s.set(setsBeforeKnown + q) }
func (s *slot) offRoute() zoneSet     { return s.set(2) }
func (s *slot) hasHeard(q int) bool   { return s.heard&(1<<q) != 0 }
func (c *claim) unused() bool         { return c.from == 0 && c.zones.empty() }
func (c *claim) waitsFrom(q int) bool { return c.from&(1<<q) != 0 }

func (c *claim) value() []byte {
	if short, ok := c.ticket.Inline(); ok {
		return short
	}
	return c.long
}

// ticketFor hashes a long value only the first time that it is seen.
func (s *slot) ticketFor(value []byte) wire.Ticket {
	if len(value) > wire.MaxInline {
		for c := &s.first; c != nil; c = c.other {
			if bytes.Equal(c.long, value) {
				return c.ticket
			}
		}
	}
	return wire.TicketFor(value)
}

// claim finds the claim for a ticket, or makes it from one that is unused.
func (s *slot) claim(ticket *wire.Ticket) *claim {
	var free, last *claim
	for c := &s.first; c != nil; c, last = c.other, c {
		if c.ticket == *ticket {
			return c
		}
		if free == nil && c.unused() {
			free = c
		}
	}
	if free == nil {
		free = &claim{zones: make(zoneSet, s.words)}
		last.other = free
	}
	free.ticket = *ticket
	return free
}

// wait adds neighbour q's value to Wait.
func (s *slot) wait(q int, c *claim, value []byte) {
	if c.from == 0 && len(value) > wire.MaxInline {
		c.long = bytes.Clone(value)
	}
	c.from |= 1 << q
	s.heard |= 1 << q
}

// authorise adds to Auth what neighbour q says of some zones, for c's value or,
// if c is nil, for any. It reports whether that was news.
//
// A zone that authorises two values authorises any. That costs no safety, as
// its border already holds a node that could have authorised anything.
func (s *slot) authorise(q int, c *claim, zones zoneSet) (news bool) {
	spoken, anyValue, known := s.spoken(), s.anyValue(), s.known(q)
	for i, said := range zones {
		widened := said &^ anyValue[i]
		if c != nil {
			fresh := said &^ spoken[i]
			c.zones[i] |= fresh
			widened &^= c.zones[i]
			news = news || fresh != 0
		}
		spoken[i] |= said
		if widened != 0 {
			s.widen(i, widened)
			news = true
		}
		if c != nil {
			said &= c.zones[i] // q does not know that the others authorise any
		}
		known[i] |= said
	}
	return news
}

// widen makes the zones in one word of a set authorise any value, which every
// neighbour has yet to hear.
func (s *slot) widen(i int, zones uint64) {
	s.anyValue()[i] |= zones
	for c := &s.first; c != nil; c = c.other {
		c.zones[i] &^= zones
	}
	for known := setsBeforeKnown*s.words + i; known < len(s.sets); known += s.words {
		s.sets[known] &^= zones
	}
}

// noteOffRoute marks the zones that a neighbour did not send as a matter of
// course, and reports whether any is new.
func (s *slot) noteOffRoute(zones, route zoneSet) (news bool) {
	offRoute := s.offRoute()
	for i, said := range zones {
		news = news || said&^route[i]&^offRoute[i] != 0
		offRoute[i] |= said &^ route[i]
	}
	return news
}

// lacks returns the word of the guards that have not authorised c.
func (s *slot) lacks(c *claim, guards zoneSet, i int) uint64 {
	return guards[i] &^ (c.zones[i] | s.anyValue()[i])
}

func (s *slot) cleared(c *claim, guards zoneSet) bool {
	for i := range guards {
		if s.lacks(c, guards, i) != 0 {
			return false
		}
	}
	return true
}

// forget drops neighbour q's waiting value, and what q was thought to know.
func (s *slot) forget(q int) {
	s.heard &^= 1 << q
	clear(s.known(q))
	for c := &s.first; c != nil; c = c.other {
		if c.from &^= 1 << q; c.from == 0 {
			c.long = nil
		}
	}
}
