package analysis

import (
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// A mark is what a spread knows of one node.
type mark uint8

const (
	// A neighbour on this axis holds the message. See [link] for why axes matter.
	offeredAcross mark = 1 << iota
	offeredAlong
	accepted
	silent // neither accepts nor relays authorisations

	offeredTwice = offeredAcross | offeredAlong
	settled      = accepted | silent
)

// A spread finds the least fixed point of EXIT for one message: p accepts it
// from a neighbour q that has, once for every zone guarding q→p a path along
// the border leads from p to a node that has accepted it too.
type spread struct {
	conditions
	// A zone guards nothing if its core holds all the sources. There is one,
	// except under Theorem 2, where every node that joins becomes another.
	sources  []zones.Node
	allToAll bool
	marks    []mark
	doubted  []bool // by zone, where they are listed

	fresh     []zones.Node // accepted, and not yet offered to their neighbours
	offered   []zones.Node // offered the message, and not yet tried
	waiting   []zones.Node // to be settled by walking their borders
	refused   []zones.Node // walked in vain, in this round
	collected []zones.Node
	walk      walk
}

func newSpread(net *network) *spread {
	return &spread{conditions: net.under(Faults{}), marks: make([]mark, net.nodes()), walk: newWalk(net.nodes())}
}

// run spreads a message in the source's name from the start nodes.
func (s *spread) run(source zones.Node, start, mute []zones.Node) {
	s.sources, s.allToAll = append(s.sources[:0], source), false
	s.settle(start, mute)
}

// grow builds the set of Theorem 2 from one node.
func (s *spread) grow(root zones.Node, mute []zones.Node) {
	s.sources, s.allToAll = s.sources[:0], true
	s.settle([]zones.Node{root}, mute)
}

func (s *spread) settle(start, mute []zones.Node) {
	clear(s.marks)
	for _, n := range mute {
		s.marks[n] = silent
	}
	for _, n := range s.dead {
		s.marks[n] = silent
	}
	s.guards.prepare(s, start, mute)
	for _, n := range start {
		if s.marks[n] != silent {
			s.accept(n)
		}
	}
	s.advance()
	for s.round() {
		s.waiting = append(s.waiting, s.refused...)
	}
}

// round walks the borders of every waiting node, and reports whether any
// accepted. It may sit on the border that an earlier one lacked, so rounds repeat.
func (s *spread) round() (progress bool) {
	s.refused = s.refused[:0]
	for i := 0; i < len(s.waiting); i++ { //nolint:intrange // it grows meanwhile
		switch p := s.waiting[i]; {
		case s.has(p):
		case s.exits(p, s.guards.authorise):
			s.accept(p)
			s.advance()
			progress = true
		default:
			s.refused = append(s.refused, p)
		}
	}
	s.waiting = s.waiting[:0]
	return progress
}

// advance takes the message as far as it goes without a walk.
func (s *spread) advance() {
	s.offer()
	for i := 0; i < len(s.offered); i++ { //nolint:intrange // it grows meanwhile
		switch p := s.offered[i]; {
		case s.has(p):
		case s.exits(p, s.guards.plainlyAuthorise):
			s.accept(p)
			s.offer()
		default:
			s.waiting = append(s.waiting, p)
		}
	}
	s.offered = s.offered[:0]
}

// offer passes the message from fresh nodes to their neighbours.
func (s *spread) offer() {
	for len(s.fresh) > 0 {
		q := s.fresh[len(s.fresh)-1]
		s.fresh = s.fresh[:len(s.fresh)-1]
		for _, l := range s.linksOf(q) {
			before := s.marks[l.to]
			if before&settled != 0 {
				continue
			}
			s.marks[l.to] |= l.axis
			if before|l.axis == offeredTwice {
				s.accept(l.to)
			} else if before == 0 {
				s.offered = append(s.offered, l.to)
			}
		}
	}
}

func (s *spread) exits(p zones.Node, authorise func(s *spread, q, p zones.Node) bool) bool {
	for _, l := range s.linksOf(p) {
		if s.has(l.to) && authorise(s, l.to, p) {
			return true
		}
	}
	return false
}

func (s *spread) accept(n zones.Node) {
	s.marks[n] |= accepted
	s.fresh = append(s.fresh, n)
	if s.allToAll {
		s.sources = append(s.sources, n)
	}
}

func (s *spread) sourcedIn(core func(zones.Node) bool) bool {
	for _, source := range s.sources {
		if !core(source) {
			return false
		}
	}
	return true
}

func (s *spread) has(n zones.Node) bool { return s.marks[n]&accepted != 0 }

func (s *spread) listens(n zones.Node) bool { return s.marks[n]&silent == 0 }

func (s *spread) reached() []zones.Node   { return s.collect(accepted) }
func (s *spread) unreached() []zones.Node { return s.collect(0) }

func (s *spread) collect(want mark) []zones.Node {
	s.collected = s.collected[:0]
	for n, m := range s.marks {
		if m&accepted == want {
			s.collected = append(s.collected, zones.Node(n))
		}
	}
	return slices.Clone(s.collected)
}
