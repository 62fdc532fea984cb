package sim

import (
	"maps"
	"slices"
	"time"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/guarantee"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// A Result is what the correct nodes did.
type Result struct {
	// Published and Deliveries count true values, the second at every node
	// but their source. Lies counts false ones, in any correct node's name.
	Published, Deliveries, Lies uint64
	// Skipped counts the values that were passed over in gaps. Of those,
	// SkippedAway were lost by nodes that had been down or cut off. The rest
	// were lost because the mesh could not keep up.
	Skipped, SkippedAway uint64
	// A delivery's hops are the fewest links over which it can have come.
	MaxHops, TotalHops int
	// A delivery's delay runs from when its value was due. The median and the
	// 99th percentile are right to within 1%.
	MedianDelay, P99Delay, MaxDelay time.Duration
	// LastDelivery is the simulated time of the last one.
	LastDelivery time.Duration
	Sent         protocol.Counts
	Malformed    uint64
	// Sources has an entry for each correct source.
	Sources map[zones.Node]Outcome
	// Absent nodes were dead, killed, paused or evicted at the end.
	Absent []zones.Node
	// Healed lists the neighbours whose links counted as down at each correct node
	// at the end, and EverHealed those whose links had at any time.
	Healed, EverHealed map[zones.Node][]zones.Node
	// Widened names the zones whose borders walked round those links, by node and
	// by neighbour, and EverWidened those that ever had.
	Widened, EverWidened map[zones.Node]map[zones.Node][]string
	// NoEffect indexes the scenario's Faults that changed nothing, such as the
	// killing of a node that was dead.
	NoEffect []int

	cut [][2]zones.Node // the links that were cut at the end
}

// An Outcome is how the correct nodes fared with one source.
type Outcome struct {
	Published uint64
	// Fooled nodes accepted a lie, or a floor that the source had not reached.
	Fooled []zones.Node
	// Behind nodes did not end at the source's last value, and are not absent.
	Behind []zones.Node
}

// count adds up what a node has done since it last started.
func (w *world) count(n *node) {
	if n.liar || n.core == nil {
		return
	}
	sent, total := n.core.Sent(), &w.result.Sent
	total.Values += sent.Values
	total.Auths += sent.Auths
	total.Haves += sent.Haves
	total.Floors += sent.Floors
	total.Controls += sent.Controls
	total.Frames += sent.Frames
	total.Bytes += sent.Bytes
	w.result.SkippedAway += n.core.Skipped().Away
	for q, neighbour := range n.view.Neighbours {
		if _, ever := n.core.Widened(q); len(ever) > 0 {
			guarantee.Healing(w.result.EverWidened).Add(n.view.Self, neighbour, ever...)
		}
	}
}

func (n *node) absent() bool { return !n.running() || n.evicted }

func (w *world) conclude() Result {
	r := &w.result
	r.Sources, r.Healed, r.EverHealed = map[zones.Node]Outcome{}, map[zones.Node][]zones.Node{}, map[zones.Node][]zones.Node{}
	r.Widened = guarantee.Healing{}
	for _, n := range w.nodes {
		if w.count(n); n.absent() {
			r.Absent = append(r.Absent, n.view.Self)
		}
		if n.source != nil && !n.liar {
			r.Sources[n.view.Self] = w.outcome(n)
		}
		for _, e := range n.ends {
			r.noteLink(e)
		}
	}
	r.SkippedAway = min(r.SkippedAway, r.Skipped) // the nodes also count Byzantine sources' values
	r.MedianDelay, r.P99Delay, r.MaxDelay = w.delays.percentile(50), w.delays.percentile(99), w.delays.percentile(100)
	return *r
}

func (r *Result) noteLink(e *end) {
	near, far := e.node.view.Self, e.far.node.view.Self
	if e.cut && near < far {
		r.cut = append(r.cut, [2]zones.Node{near, far})
	}
	if e.healed() && !e.node.liar {
		r.Healed[near] = append(r.Healed[near], far)
		if now, _ := e.node.core.Widened(e.link); len(now) > 0 {
			guarantee.Healing(r.Widened).Add(near, far, now...)
		}
	}
	if e.node.everHealed>>e.link&1 != 0 && !e.node.liar {
		r.EverHealed[near] = append(r.EverHealed[near], far)
	}
}

func (w *world) outcome(of *node) Outcome {
	o := Outcome{Published: of.source.published()}
	for _, n := range w.nodes {
		if of.source.tallies[n.view.Self].fooled {
			o.Fooled = append(o.Fooled, n.view.Self)
		}
		if _, next := n.log.Range(of.view.Self); !n.liar && !n.absent() && next != o.Published+1 {
			o.Behind = append(o.Behind, n.view.Self)
		}
	}
	return o
}

// Violations describes each way in which the result of a scenario breaks what
// the analysis guarantees.
func (r Result) Violations(s Scenario) (violations []string) {
	analyzer, released := analysis.New(s.Topology), nodeset.Of(s.Released)
	faults := guarantee.Faults{
		Byzantine: s.liars(), Absent: r.Absent, NeverRan: s.Dead, Cut: r.cut,
		Now: guarantee.HealingOf(r.Healed, r.Widened), Ever: guarantee.HealingOf(r.EverHealed, r.EverWidened),
		Heals: func(n zones.Node) bool { return s.Healing.After > 0 && !nodeset.Has(released, n) },
	}
	// Nodes are held to the rule, and not only to what they did.
	awaitsLone := s.complete().awaitsLone()
	faults.Now.AddAll(faults.Settled(s.Topology, func(_, _ zones.Node) bool { return awaitsLone }).On(faults.Now))
	for _, source := range slices.Sorted(maps.Keys(r.Sources)) {
		seen := r.Sources[source]
		for _, v := range guarantee.Find(source, faults.Promise(analyzer, source), seen.Fooled, seen.Behind) {
			violations = append(violations, v.Describe(s.Topology))
		}
	}
	return violations
}
