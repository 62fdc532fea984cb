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
// alive, on a mesh of at most 16,384 nodes. It uses every core.
func (a *Analyzer) SummariseFaults(ctx context.Context, f Faults) (Summary, error) {
	if nodes := a.topology.Nodes(); nodes > maxSummaryNodes {
		return Summary{}, fmt.Errorf("%d nodes are too many for a summary over all sources, whose limit is %d: name one source", nodes, maxSummaryNodes)
	}
	correct := a.correct(f.faulty())
	if len(correct) == a.topology.Nodes() && len(f.Cut) == 0 { // every border is whole
		return Summary{Correct: len(correct), Reliable: 1}, ctx.Err()
	}
	t, c := newTally(a.topology.Nodes(), len(correct)), a.spread.whole.under(f)
	err := share(ctx, analyzersOn(a.topology, c.whole, len(correct)), 0, len(correct), a.Progress, func(worker *Analyzer, i int) {
		t.add(correct[i], worker.outcome(correct[i], c, c))
	})
	if err != nil {
		return Summary{}, err
	}
	return t.summary(), nil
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
