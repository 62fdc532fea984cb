package analysis

import (
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// An Outcome is the worst that some faults can do to one source's values.
// Each set holds only nodes that are correct and alive, in ascending order.
type Outcome struct {
	// Fooled nodes can be made to accept a lie about the source.
	Fooled []zones.Node
	// Starved nodes get nothing if the Byzantine nodes stay silent.
	Starved []zones.Node
	// Unserved nodes are the fooled, the starved, and those that depend on
	// them; or all, if too few of its neighbours are sound for the source to
	// keep publishing. Every other correct node gets every value, in order, and no lie.
	Unserved []zones.Node
}

// An Analyzer answers questions about one topology. It keeps its working
// memory between calls, so each goroutine needs its own.
type Analyzer struct {
	// Progress, if set, is called for each source of a summary, from several
	// goroutines.
	Progress func()

	topology zones.Topology
	spread   *spread
	rival    *baseline // once one is asked for
}

// New returns an analyzer for t.
func New(t zones.Topology) *Analyzer { return newAnalyzer(t, networkOf(t)) }

func newAnalyzer(t zones.Topology, net *network) *Analyzer {
	return &Analyzer{topology: t, spread: newSpread(net)}
}

// Exact is [Analyzer.Predict] for a mesh in which no node is dead.
func (a *Analyzer) Exact(source zones.Node, byzantine []zones.Node) Outcome {
	return a.Predict(source, Faults{Byzantine: byzantine})
}

// Predict returns the worst case over every behaviour of the Byzantine nodes
// and every schedule. Nothing is promised about a source that is Byzantine
// itself, so then all three sets hold every correct node. A dead source starves
// them all.
func (a *Analyzer) Predict(source zones.Node, f Faults) Outcome {
	c := a.spread.whole.under(f)
	return a.outcome(source, c, c)
}

// PredictAfter is [Analyzer.Predict] for a mesh whose faults have changed. A lie
// may have spread at any time, so Fooled is an upper bound that goes by the
// past, while the truth must get through the mesh as it is now.
//
// The past is all that has ever helped a lie: its Byzantine nodes and healed
// links are those that have been so at any time, and its dead nodes and cut
// links only those that have been so throughout.
func (a *Analyzer) PredictAfter(source zones.Node, past, now Faults) Outcome {
	return a.outcome(source, a.spread.whole.under(past), a.spread.whole.under(now))
}

func (a *Analyzer) outcome(source zones.Node, past, now conditions) Outcome {
	faulty := nodeset.Of(past.liars, now.liars, now.dead)
	if nodeset.Has(past.liars, source) || nodeset.Has(now.liars, source) {
		correct := a.correct(faulty)
		return Outcome{correct, slices.Clone(correct), slices.Clone(correct)}
	}
	a.spread.conditions = past
	misled := a.misled(source, past.liars)
	a.spread.conditions = now
	missed := a.unreached(source, faulty)
	o := Outcome{Fooled: without(misled, faulty), Starved: without(missed, faulty)}
	if len(o.Fooled)+len(o.Starved) > 0 || now.holdsBack(source) {
		o.Unserved = without(a.unserved(source, slices.Concat(missed, o.Fooled)), faulty)
	}
	return o
}

// without is nodeset.Minus in one pass, as a summary takes it thousands of
// times of nearly every node.
func without(set, others []zones.Node) []zones.Node {
	rest := make([]zones.Node, 0, len(set))
	for _, n := range set {
		for len(others) > 0 && others[0] < n {
			others = others[1:]
		}
		if len(others) == 0 || others[0] != n {
			rest = append(rest, n)
		}
	}
	if len(rest) == 0 {
		return nil
	}
	return rest
}

// misled returns the nodes that can hold a lie about the source, the liars
// included. Of the living, only the source itself never relays one.
func (a *Analyzer) misled(source zones.Node, liars []zones.Node) []zones.Node {
	a.spread.run(source, liars, []zones.Node{source})
	return a.spread.reached()
}

// unreached returns the nodes that the truth misses when some relay nothing,
// those and the dead included.
func (a *Analyzer) unreached(source zones.Node, silent []zones.Node) []zones.Node {
	a.spread.run(source, []zones.Node{source}, silent)
	return a.spread.unreached()
}

// unserved grows some lost nodes into all that cannot be counted on. A node
// that the truth might miss might also stop relaying authorisations for it.
func (a *Analyzer) unserved(source zones.Node, lost []zones.Node) []zones.Node {
	if a.spread.holdsBack(source) {
		return a.correct([]zones.Node{source})
	}
	for {
		lost = a.unreached(source, lost)
		if !slices.ContainsFunc(lost, a.spread.listens) {
			return lost
		}
	}
}

func (a *Analyzer) correct(faulty []zones.Node) []zones.Node {
	return nodeset.Minus(nodeset.All(a.topology), faulty)
}
