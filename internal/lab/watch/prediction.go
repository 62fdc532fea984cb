package watch

import (
	"maps"
	"reflect"
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// A situation is all of a poll that the analysis depends on.
type situation struct {
	liars, dead, evicted []zones.Node
	cut                  [][2]zones.Node
	heals                map[zones.Node]bool
	healed, everHealed   map[arrow]bool
}

// situationOf takes the source to be running, since a dead one serves nobody. A
// mesh that is wholly stopped is taken as it will be once it is started.
func situationOf(p *poll, source zones.Node) situation {
	s := situation{liars: p.liars, evicted: p.evicted, heals: p.heals, healed: p.healed, everHealed: p.everHealed}
	if len(p.present) > 0 {
		s.dead = nodeset.Minus(p.absent, []zones.Node{source})
	}
	gone := nodeset.Of(p.absent, p.evicted)
	for _, l := range sortedKeys(p.links) {
		if !p.links[l] && !nodeset.Has(gone, l[0]) && !nodeset.Has(gone, l[1]) {
			s.cut = append(s.cut, l)
		}
	}
	return s
}

func sortedKeys[K link | arrow](m map[K]bool) []K {
	return slices.SortedFunc(maps.Keys(m), func(a, b K) int { return slices.Compare([]zones.Node{a[0], a[1]}, []zones.Node{b[0], b[1]}) })
}

// faults returns what may have helped a lie, and what stands in the truth's way
// now. A node that cannot be asked is taken to heal if any does that can.
func (s situation) faults() (past, now analysis.Faults) {
	out, anyHeals := nodeset.Of(s.dead, s.evicted), slices.Contains(slices.Collect(maps.Values(s.heals)), true)
	past = analysis.Faults{Byzantine: s.liars, Dead: nodeset.Minus(s.dead, s.liars)}
	now = analysis.Faults{Byzantine: s.liars, Dead: out, Cut: s.cut}
	if !anyHeals {
		return past, now
	}
	heals := func(n zones.Node) bool {
		heals, asked := s.heals[n]
		return heals || !asked
	}
	healedBy := func(healed map[arrow]bool) func(p, q zones.Node) bool {
		return func(p, q zones.Node) bool {
			_, asked := s.heals[p]
			return healed[arrow{p, q}] || !asked && nodeset.Has(out, q)
		}
	}
	past.Heals, past.Healed, now.Heals, now.Healed = heals, healedBy(s.everHealed), heals, healedBy(s.healed)
	return past, now
}

// A prediction is what the analysis says, kept until the situation changes.
type prediction struct {
	analyzer  *analysis.Analyzer
	poll      *poll
	situation situation
	states    []state
}

func (pr *prediction) of(t zones.Topology, source zones.Node, p *poll) string {
	if pr.analyzer == nil {
		pr.analyzer = analysis.New(t)
	}
	if p != pr.poll {
		if s := situationOf(p, source); pr.states == nil || !reflect.DeepEqual(s, pr.situation) {
			pr.situation, pr.states = s, s.predict(pr.analyzer, source, t.Nodes())
		}
		pr.poll = p
	}
	states := slices.Clone(pr.states)
	if len(p.present) > 0 && nodeset.Has(p.absent, source) && states[source] == origin {
		states[source] = originDown
	}
	return string(states)
}

func (s situation) predict(a *analysis.Analyzer, source zones.Node, nodes int) []state {
	past, now := s.faults()
	outcome, states := a.PredictAfter(source, past, now), slices.Repeat([]state{served}, nodes)
	states[source] = origin
	mark(states, outcome.Unserved, unserved)
	mark(states, outcome.Starved, starved)
	mark(states, outcome.Fooled, fooled)
	mark(states, s.dead, down)
	mark(states, s.liars, byzantine)
	mark(states, s.evicted, evicted)
	return states
}
