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
	// Now is how the nodes have healed now, and Ever how they have at any time.
	Now, Ever Healing
}

// Promise is the worst that the faults allow for a correct source.
func (f Faults) Promise(a *analysis.Analyzer, source zones.Node) analysis.Outcome {
	now := analysis.Faults{Byzantine: f.Byzantine, Dead: f.Absent, Cut: f.Cut, Heals: f.Heals, Healed: f.staysHealed, Widened: f.Now.widened}
	promised := a.PredictAfter(source, f.Past(), now)
	if len(f.Byzantine) > 0 && len(f.Absent) > len(f.NeverRan) {
		promised.Fooled = a.Predict(source, f.Past()).Fooled // with those that were fooled, and have gone since
	}
	return promised
}

// Past is all that can have helped a lie.
func (f Faults) Past() analysis.Faults {
	return analysis.Faults{Byzantine: f.Byzantine, Dead: f.NeverRan, Heals: f.Heals, Healed: f.Ever.Has, Widened: f.Ever.widened}
}

// staysHealed does not count on the way round a liar that can bring its link back
// whenever it likes.
func (f Faults) staysHealed(p, q zones.Node) bool {
	return f.Now.Has(p, q) && (!slices.Contains(f.Byzantine, q) || f.down(p, q))
}

// down reports whether the link from a running node stays down.
func (f Faults) down(p, q zones.Node) bool {
	return slices.Contains(f.Absent, q) || slices.Contains(f.Cut, [2]zones.Node{p, q}) || slices.Contains(f.Cut, [2]zones.Node{q, p})
}
