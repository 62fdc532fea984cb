package measure

import (
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/guarantee"
	"github.com/zonecast/zonecast/internal/lab/experiment/design"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// promises returns what the analysis allows for each source of a run. A run
// waits for healing, so a node is held to the rule for all that stays down. How
// else it has really healed can only have helped the liars.
func promises(run design.Run, ever guarantee.Healing) (all []analysis.Outcome) {
	t, ending := run.Topology(), run.Ending()
	faults := guarantee.Faults{Byzantine: ending.Byzantine, Absent: ending.Dead}
	for link := range ending.Cut {
		faults.Cut = append(faults.Cut, link)
	}
	if run.Heals() {
		faults.Heals = analysis.Everywhere
		faults.Now = faults.Settled(t, func(_, q zones.Node) bool { return run.AwaitsLone() || nodeset.Has(ending.Evicted, q) })
		faults.Ever = guarantee.Healing{}.AddAll(faults.Now).AddAll(ever)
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
