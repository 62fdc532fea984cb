package guarantee

import (
	"slices"

	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// Faults are what has befallen a mesh in one epoch.
type Faults struct {
	// Byzantine nodes have been so at any time.
	Byzantine []zones.Node
	// Absent nodes take no part now. They may have passed lies on before, unless
	// they are among those that NeverRan.
	Absent, NeverRan []zones.Node
	// Cut lists links that are down although both ends run.
	Cut [][2]zones.Node
	// Heals reports whether a node has healing on. Nil stands for none.
	Heals func(zones.Node) bool
	// Healed lists the neighbours that each node has healed round now, and
	// EverHealed those that it has at any time.
	Healed, EverHealed map[zones.Node][]zones.Node
}

// Promise is the worst that the faults allow for a correct source.
func (f Faults) Promise(a *analysis.Analyzer, source zones.Node) analysis.Outcome {
	past := analysis.Faults{
		Byzantine: f.Byzantine, Dead: f.NeverRan, Heals: f.Heals,
		Healed: func(p, q zones.Node) bool { return slices.Contains(f.EverHealed[p], q) },
	}
	now := analysis.Faults{Byzantine: f.Byzantine, Dead: f.Absent, Cut: f.Cut, Heals: f.Heals, Healed: f.staysHealed}
	promised := a.PredictAfter(source, past, now)
	if len(f.Byzantine) > 0 && len(f.Absent) > len(f.NeverRan) {
		promised.Fooled = a.Predict(source, past).Fooled // with those that were fooled, and have gone since
	}
	return promised
}

// staysHealed does not count on the way round a liar that still runs, as it can
// bring its link back whenever it likes.
func (f Faults) staysHealed(p, q zones.Node) bool {
	return slices.Contains(f.Healed[p], q) && (!slices.Contains(f.Byzantine, q) || slices.Contains(f.Absent, q))
}
