package analysis

import (
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/zones"
)

// maxSummaryNodes bounds a summary, whose time and memory are quadratic.
const maxSummaryNodes = 128 * 128

// A Summary is what a placement does to all correct sources together. Its
// sets hold correct nodes only, in ascending order.
type Summary struct {
	// Correct is the number of nodes that are correct and alive.
	Correct int
	// Reliable is the share of pairs of correct nodes that communicate
	// reliably, each being served for the other.
	Reliable float64
	// Exposed are the sources for which most other correct nodes are unserved.
	Exposed []zones.Node
	// Fooled, Starved and Unserved are the union of the outcomes of the
	// sources that are not exposed.
	Outcome
}

// Summarise is [Analyzer.SummariseFaults] for a mesh in which no node is dead.
func (a *Analyzer) Summarise(ctx context.Context, byzantine []zones.Node) (Summary, error) {
	return a.SummariseFaults(ctx, Faults{Byzantine: byzantine})
}

// SummariseFaults runs [Analyzer.Predict] for every source that is correct and
// alive, on a mesh of at most 16,384 nodes.
func (a *Analyzer) SummariseFaults(ctx context.Context, f Faults) (Summary, error) {
	if nodes := a.topology.Nodes(); nodes > maxSummaryNodes {
		return Summary{}, fmt.Errorf("%d nodes are too many for a summary over all sources, whose limit is %d: name one source", nodes, maxSummaryNodes)
	}
	correct := a.correct(f.faulty())
	summary := Summary{Correct: len(correct)}
	broken := newPairSet(a.topology.Nodes())
	for _, source := range correct {
		if err := ctx.Err(); err != nil {
			return Summary{}, err
		}
		outcome := a.Predict(source, f)
		summary.add(source, outcome)
		for _, n := range outcome.Unserved {
			broken.add(source, n)
		}
	}
	summary.Reliable = 1 - float64(broken.count)/float64(max(1, pairsAmong(len(correct))))
	return summary, nil
}

func (s *Summary) add(source zones.Node, o Outcome) {
	if 2*len(o.Unserved) > s.Correct-1 {
		s.Exposed = append(s.Exposed, source)
		return
	}
	s.Fooled = nodeset.Union(s.Fooled, o.Fooled)
	s.Starved = nodeset.Union(s.Starved, o.Starved)
	s.Unserved = nodeset.Union(s.Unserved, o.Unserved)
}

// Describe puts the summary into a few lines for people, with no final newline.
func (s Summary) Describe(names zones.Names) string {
	if len(s.Exposed)+len(s.Unserved) == 0 {
		return fmt.Sprintf("All %d correct nodes get every value of every correct source, and no lie.", s.Correct)
	}
	// Rounded down, so that a loss never reads as 100%.
	percent := math.Floor(s.Reliable*1e4) / 100
	lines := []string{fmt.Sprintf("%.2f%% of the pairs among %d correct nodes communicate reliably.", percent, s.Correct)}
	list := func(label string, nodes []zones.Node) {
		if len(nodes) > 0 {
			lines = append(lines, fmt.Sprintf("  %s (%d): %s", label, len(nodes), text.Escape(text.List(nodeset.Names(names, nodes)))))
		}
	}
	list("exposed sources, which most nodes cannot rely on", s.Exposed)
	list("can be fooled about a source that is not exposed", s.Fooled)
	list("can miss the values of a source that is not exposed", nodeset.Minus(s.Unserved, s.Fooled))
	return strings.Join(lines, "\n")
}

// A pairSet is a set of unordered pairs of nodes, a bit for each.
type pairSet struct {
	bits  []uint64
	count int
}

func newPairSet(nodes int) *pairSet { return &pairSet{bits: make([]uint64, pairsAmong(nodes)/64+1)} }

func (s *pairSet) add(p, q zones.Node) {
	i := pairsAmong(int(max(p, q))) + int(min(p, q))
	if bit := uint64(1) << (i % 64); s.bits[i/64]&bit == 0 {
		s.bits[i/64] |= bit
		s.count++
	}
}

func pairsAmong(nodes int) int { return nodes * (nodes - 1) / 2 }
