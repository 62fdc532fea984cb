package sim

import (
	"bytes"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/zonecast/zonecast/internal/guarantee"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// A Result is what the correct nodes did.
type Result struct {
	// Published and Deliveries count true values, the second at every node
	// but their source. Lies counts false ones, in any correct node's name.
	Published, Deliveries, Lies uint64
	// Skipped counts the values that were passed over in gaps.
	Skipped uint64
	// A delivery's hops are the fewest links over which it can have come.
	MaxHops, TotalHops int
	// LastDelivery is the simulated time of the last one.
	LastDelivery time.Duration
	Sent         protocol.Counts
	Malformed    uint64
	// Sources has an entry for each correct source.
	Sources map[zones.Node]Outcome
}

// An Outcome is how the correct nodes fared with one source.
type Outcome struct {
	// Fooled nodes accepted a lie, or a floor that the source had not reached.
	Fooled []zones.Node
	// Behind nodes did not end at the source's last value.
	Behind []zones.Node
}

type tally struct {
	published uint64
	reached   []uint64 // by each node, so that a value fetched again counts once
	fooled    []bool
}

func newTally(nodes int) *tally {
	return &tally{reached: make([]uint64, nodes), fooled: make([]bool, nodes)}
}

func (w *world) truth(source zones.Node, seq uint64) []byte {
	value := fmt.Appendf(nil, "%d of %d ", seq, source)
	return append(value, make([]byte, w.ValueSize)...)[:w.ValueSize]
}

func (w *world) correct(n zones.Node) bool { return w.Byzantine[n] == nil }

func (w *world) hops(at, source zones.Node, seq uint64, value []byte) (fewest int) {
	for _, q := range w.nodes[at].view.Neighbours {
		a, kept := w.nodes[q].log.find(source, seq)
		if kept && bytes.Equal(a.value, value) && (fewest == 0 || a.hops+1 < fewest) {
			fewest = a.hops + 1
		}
	}
	return fewest
}

func (w *world) noteAccepted(at, source zones.Node, seq uint64, a accepted) {
	t, r := w.tallies[source], &w.result
	switch {
	case !w.correct(at) || !w.correct(source):
	case at == source:
		r.Published++
	case t == nil || seq > t.published || !bytes.Equal(a.value, w.truth(source, seq)):
		r.Lies++
		w.noteFooled(t, at)
	default:
		if w.progress = max(w.progress, w.agenda.now); seq > t.reached[at] {
			t.reached[at] = seq
			r.Deliveries++
			r.MaxHops, r.TotalHops, r.LastDelivery = max(r.MaxHops, a.hops), r.TotalHops+a.hops, w.agenda.now
		}
	}
}

func (w *world) noteFloor(at, source zones.Node, floor, next uint64) {
	if !w.correct(at) || !w.correct(source) || at == source {
		return
	}
	w.result.Skipped += floor - min(floor, next)
	if trueFloor, _ := w.nodes[source].log.Range(source); floor > trueFloor {
		w.noteFooled(w.tallies[source], at)
	} else {
		w.progress = max(w.progress, w.agenda.now)
	}
}

func (w *world) noteFooled(t *tally, at zones.Node) {
	if t != nil && !t.fooled[at] {
		t.fooled[at], w.progress = true, max(w.progress, w.agenda.now)
	}
}

// count adds up what a node has sent since it last started.
func (w *world) count(n *node) {
	if sent, total := n.core.Sent(), &w.result.Sent; w.correct(n.view.Self) {
		total.Values += sent.Values
		total.Auths += sent.Auths
		total.Haves += sent.Haves
		total.Floors += sent.Floors
		total.Frames += sent.Frames
		total.Bytes += sent.Bytes
	}
}

func (w *world) conclude() Result {
	for _, n := range w.nodes {
		w.count(n)
	}
	w.result.Sources = map[zones.Node]Outcome{}
	for source, t := range w.tallies {
		if w.correct(source) {
			w.result.Sources[source] = w.outcome(source, t)
		}
	}
	return w.result
}

func (w *world) outcome(source zones.Node, t *tally) (o Outcome) {
	for _, n := range w.nodes {
		if t.fooled[n.view.Self] {
			o.Fooled = append(o.Fooled, n.view.Self)
		}
		if _, next := n.log.Range(source); w.correct(n.view.Self) && next != t.published+1 {
			o.Behind = append(o.Behind, n.view.Self)
		}
	}
	return o
}

// Violations describes each way in which the result of a scenario breaks what
// the analysis guarantees.
func (r Result) Violations(s Scenario) (violations []string) {
	analyzer, byzantine := analysis.New(s.Topology), slices.Sorted(maps.Keys(s.Byzantine))
	for _, source := range slices.Sorted(maps.Keys(r.Sources)) {
		seen := r.Sources[source]
		for _, v := range guarantee.Find(source, analyzer.Exact(source, byzantine), seen.Fooled, seen.Behind) {
			violations = append(violations, v.Describe(s.Topology))
		}
	}
	return violations
}
