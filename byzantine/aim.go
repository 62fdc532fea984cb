package byzantine

import (
	"slices"
	"time"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

func (l *liar) aimsAt(s *settings, q int) bool {
	return len(s.neighbours) == 0 || slices.Contains(s.neighbours, l.view.Neighbours[q])
}

func (l *liar) lucky(s *settings) bool { return s.chance == 1 || l.random.Float64() < s.chance }

// aboutASource is false of the records whose Source is some other node.
func aboutASource(r *wire.Record) bool { return r.Kind != wire.Want && r.Kind != wire.Cut }

// covers reports whether a record to neighbour q is one that s is aimed at.
func (l *liar) covers(s *settings, q int, r *wire.Record) bool {
	return r.Kind != wire.Ready && l.aimsAt(s, q) && (len(s.victims) == 0 || aboutASource(r) && slices.Contains(s.victims, r.Source))
}

// impersonates is covers, but spares the liar's own name unless told otherwise.
func (l *liar) impersonates(s *settings, q int, r *wire.Record) bool {
	return aboutASource(r) && l.covers(s, q, r) && (len(s.victims) > 0 || r.Source != l.view.Self)
}

// victims lists the sources in whose names s speaks.
func (l *liar) victims(s *settings) []zones.Node {
	if len(s.victims) > 0 {
		return s.victims
	}
	others := make([]zones.Node, 0, l.view.Nodes)
	for source := range zones.Node(l.view.Nodes) {
		if source != l.view.Self {
			others = append(others, source)
		}
	}
	return others
}

// A ticker fires for each link once in every delay, from its opening.
type ticker struct {
	liar *liar
	of   *settings
	next []time.Duration
}

func (l *liar) ticker(s *settings) ticker {
	return ticker{l, s, make([]time.Duration, len(l.view.Neighbours))}
}

func (m ticker) restart(q int) { m.next[q] = m.liar.now + m.of.delay }

func (m ticker) fires(q int) bool {
	if !m.liar.aimsAt(m.of, q) || !m.liar.reached(m.next[q]) {
		return false
	}
	m.restart(q)
	m.liar.reached(m.next[q])
	return m.liar.lucky(m.of)
}
