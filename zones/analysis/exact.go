// Package analysis works out what a mesh guarantees: exactly, for a given
// placement of Byzantine nodes, and on average over random placements.
package analysis

import (
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// An Outcome is the worst that a placement can do to one source's values.
// Each set holds correct nodes only, in ascending order.
type Outcome struct {
	// Fooled nodes can be made to accept a lie about the source.
	Fooled []zones.Node
	// Starved nodes get nothing if the Byzantine nodes stay silent.
	Starved []zones.Node
	// Unserved nodes are the fooled, the starved, and those that depend on
	// them. Every other correct node gets every value, in order, and no lie.
	Unserved []zones.Node
}

// An Analyzer answers questions about one topology. It keeps its working
// memory between calls, so each goroutine needs its own.
type Analyzer struct {
	topology zones.Topology
	spread   *spread
}

// New returns an analyzer for t.
func New(t zones.Topology) *Analyzer {
	return &Analyzer{t, newSpread(networkOf(t))}
}

// Exact returns the worst case over every behaviour of the Byzantine nodes and
// every schedule. Nothing is promised about a source that is Byzantine itself,
// so then all three sets hold every correct node.
func (a *Analyzer) Exact(source zones.Node, byzantine []zones.Node) Outcome {
	byzantine = nodeset.Of(byzantine)
	if slices.Contains(byzantine, source) {
		correct := a.correct(byzantine)
		return Outcome{correct, slices.Clone(correct), slices.Clone(correct)}
	}
	misled := a.misled(source, byzantine)
	return Outcome{
		Fooled:   nodeset.Minus(misled, byzantine),
		Starved:  nodeset.Minus(a.unreached(source, byzantine), byzantine),
		Unserved: nodeset.Minus(a.unserved(source, misled), byzantine),
	}
}

// misled returns the nodes that can hold a lie about the source, the liars
// included. Only the source itself never relays one.
func (a *Analyzer) misled(source zones.Node, byzantine []zones.Node) []zones.Node {
	a.spread.run(source, byzantine, []zones.Node{source})
	return a.spread.reached()
}

// unreached returns the nodes that the truth misses when some relay nothing,
// those included.
func (a *Analyzer) unreached(source zones.Node, silent []zones.Node) []zones.Node {
	a.spread.run(source, []zones.Node{source}, silent)
	return a.spread.unreached()
}

// unserved grows the misled nodes into all that cannot be counted on. A node
// that the truth might miss might also stop relaying authorisations for it.
func (a *Analyzer) unserved(source zones.Node, misled []zones.Node) []zones.Node {
	for lost := misled; ; {
		more := a.unreached(source, lost)
		if len(more) == len(lost) {
			return more
		}
		lost = more
	}
}

func (a *Analyzer) correct(byzantine []zones.Node) []zones.Node {
	return nodeset.Minus(nodeset.All(a.topology), byzantine)
}
