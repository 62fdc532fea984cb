package measure

import (
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/guarantee"
	"github.com/zonecast/zonecast/internal/lab/experiment/design"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// promises returns what the analysis allows for each source of a run. A run
// waits for healing, so a node is held to having healed round all that stays
// down. What else it has really healed round can only have helped the liars.
func promises(run design.Run, everHealed map[zones.Node][]zones.Node) (all []analysis.Outcome) {
	t, ending := run.Topology(), run.Ending()
	faults := guarantee.Faults{Byzantine: ending.Byzantine, Absent: ending.Dead}
	for link := range ending.Cut {
		faults.Cut = append(faults.Cut, link)
	}
	if run.Heals() {
		faults.Heals, faults.Healed, faults.EverHealed = analysis.Everywhere, map[zones.Node][]zones.Node{}, map[zones.Node][]zones.Node{}
		for p := range zones.Node(t.Nodes()) {
			for _, q := range t.Neighbours(p) {
				if nodeset.Has(ending.Dead, q) || ending.Cut[design.LinkOf(p, q)] {
					faults.Healed[p] = append(faults.Healed[p], q)
				}
			}
			if ever := nodeset.Of(faults.Healed[p], everHealed[p]); len(ever) > 0 {
				faults.EverHealed[p] = ever
			}
		}
	}
	analyzer := analysis.New(t)
	for _, source := range run.Load.Sources {
		all = append(all, faults.Promise(analyzer, source))
	}
	return all
}

// Unserved lists, for each source that lives to the end, the nodes that a run
// need not wait for.
func Unserved(run design.Run) map[int][]zones.Node {
	unserved, ending := map[int][]zones.Node{}, run.Ending()
	for source, promised := range promises(run, nil) {
		if ending.Counts(run.Load.Sources[source]) {
			unserved[source] = promised.Unserved
		}
	}
	return unserved
}
