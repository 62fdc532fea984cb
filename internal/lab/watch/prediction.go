package watch

import (
	"reflect"
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/guarantee"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// A prediction is what the analysis says, kept until the faults change.
type prediction struct {
	analyzer *analysis.Analyzer
	poll     *poll
	heals    []bool
	outcome  analysis.Outcome
}

// of takes the source to be running, since a dead one serves nobody.
func (pr *prediction) of(t zones.Topology, source zones.Node, p *poll) string {
	if pr.analyzer == nil {
		pr.analyzer = analysis.New(t)
	}
	f := p.faults
	if f.Absent = nodeset.Minus(f.Absent, []zones.Node{source}); p != pr.poll {
		heals := make([]bool, t.Nodes())
		for n := range heals {
			heals[n] = f.Heals != nil && f.Heals(zones.Node(n))
		}
		if pr.poll == nil || !slices.Equal(heals, pr.heals) || !sameButHeals(p.faults, pr.poll.faults) {
			pr.outcome = f.Promise(pr.analyzer, source)
		}
		pr.poll, pr.heals = p, heals
	}
	states := slices.Repeat([]state{served}, t.Nodes())
	if states[source] = origin; nodeset.Has(p.faults.Absent, source) {
		states[source] = originDown
	}
	mark(states, pr.outcome.Unserved, unserved)
	mark(states, pr.outcome.Starved, starved)
	mark(states, pr.outcome.Fooled, fooled)
	mark(states, f.Absent, down)
	mark(states, f.Byzantine, byzantine)
	mark(states, p.evicted, evicted)
	return string(states)
}

func sameButHeals(a, b guarantee.Faults) bool {
	a.Heals, b.Heals = nil, nil
	return reflect.DeepEqual(a, b)
}
