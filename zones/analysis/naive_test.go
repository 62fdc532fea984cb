package analysis

import (
	"maps"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// naive follows the definitions word for word, and shares no code with the
// analyzer.
type naive struct {
	zones.Topology
	myCtr  [][]zones.Zone
	source zones.Node
}

type nodeSet map[zones.Node]bool

func setOf(nodes ...zones.Node) nodeSet {
	set := nodeSet{}
	for _, n := range nodes {
		set[n] = true
	}
	return set
}

func naiveOutcome(t zones.Topology, source zones.Node, byzantine []zones.Node) Outcome {
	m := naive{Topology: t, source: source}
	for p := range zones.Node(t.Nodes()) {
		m.myCtr = append(m.myCtr, t.MyCtr(p))
	}
	liars := setOf(byzantine...)
	correctIn := func(set nodeSet) []zones.Node {
		return slices.Sorted(func(yield func(zones.Node) bool) {
			for n := range set {
				_ = liars[n] || yield(n)
			}
		})
	}
	misled := m.spread(liars, setOf(source))
	lost := misled
	for next := m.missed(lost); !maps.Equal(next, lost); next = m.missed(lost) {
		lost = next
	}
	if heldBack(t.Neighbours(source), liars, nil) {
		lost = m.missed(setOf(t.Neighbours(source)...))
	}
	return Outcome{correctIn(misled), correctIn(m.missed(liars)), correctIn(lost)}
}

// heldBack follows the source's rule: it needs two neighbours to keep up, or one if
// it has healed round all the others.
func heldBack(neighbours []zones.Node, unsound, healed nodeSet) bool {
	if len(neighbours)-len(healed) < 2 {
		return !slices.ContainsFunc(neighbours, func(q zones.Node) bool { return !unsound[q] })
	}
	return len(slices.DeleteFunc(slices.Clone(neighbours), func(q zones.Node) bool { return unsound[q] })) < 2
}

func (m naive) missed(silent nodeSet) nodeSet {
	reached, missed := m.spread(setOf(m.source), silent), nodeSet{}
	for p := range zones.Node(m.Nodes()) {
		if !reached[p] {
			missed[p] = true
		}
	}
	return missed
}

func (m naive) spread(start, silent nodeSet) nodeSet {
	set := maps.Clone(start)
	for size := -1; size != len(set); {
		size = len(set)
		for p := range zones.Node(m.Nodes()) {
			for _, q := range m.Neighbours(p) {
				if !set[p] && !silent[p] && set[q] && m.passes(q, p, set, silent) {
					set[p] = true
				}
			}
		}
	}
	return set
}

func (m naive) passes(q, p zones.Node, set, silent nodeSet) bool {
	for _, z := range m.myCtr[p] {
		if z.InCore(q) && !z.InCore(m.source) && !m.leadsTo(set, p, z, maps.Clone(silent)) {
			return false
		}
	}
	return true
}

func (m naive) leadsTo(set nodeSet, from zones.Node, z zones.Zone, avoid nodeSet) bool {
	if avoid[from] || !z.OnBorder(from) {
		return false
	}
	avoid[from] = true
	return set[from] || slices.ContainsFunc(m.Neighbours(from), func(n zones.Node) bool {
		return m.leadsTo(set, n, z, avoid)
	})
}
