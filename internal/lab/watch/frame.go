package watch

import (
	"fmt"
	"slices"
	"time"

	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// A state is one letter of a frame. page/marks.js draws each.
type state = byte

const (
	origin    state = 'S'
	byzantine state = 'B'
	fooled    state = 'F'
	starved   state = 's'

	// Only observed.
	current   state = 'c'
	behind    state = 'b'
	idle      state = 'i'
	down      state = 'd'
	unasked   state = '?'
	elsewhere state = 'e'

	// Only predicted.
	served   state = 'k'
	unserved state = 'u'
)

// A frame is all that the maps show at one moment.
type frame struct {
	Epoch uint64 `json:"epoch"`
	// These have a letter for each node.
	Observed  string `json:"observed"`
	Predicted string `json:"predicted"`
	// Links has one for each link of the scene: up, down, or unknown.
	Links      string       `json:"links"`
	Publishers []zones.Node `json:"publishers,omitempty"`
	Latest     *reading     `json:"latest,omitempty"`
	Wave       *wave        `json:"wave,omitempty"`
	Notice     string       `json:"notice,omitempty"`
}

// draw takes the source's holding, or nil if there is none to trust.
func (t *tracer) draw(r *roll, h *holding) frame {
	f := frame{
		Epoch: r.epoch, Predicted: t.prediction.of(t.watcher.topology, t.source, r.liars),
		Links: t.watcher.scene.linkStates(r), Publishers: r.publishers, Notice: t.notice(r, h),
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	var head uint64
	if h != nil {
		t.ledger.judge(*h)
		head = h.next - 1
	} else {
		head = t.ledger.median(r)
	}
	now := time.Now()
	states := t.observe(r, head, now)
	t.ledger.waves.finish(states, now)
	if f.Observed, f.Wave = string(states), t.ledger.waves.done; t.ledger.latest.Seq > 0 {
		f.Latest = new(readingOf(t.ledger.latest))
	}
	return f
}

func (t *tracer) observe(r *roll, head uint64, now time.Time) []state {
	states := slices.Repeat([]state{elsewhere}, t.watcher.topology.Nodes())
	states[t.source] = origin
	for i, member := range t.watcher.mesh.Members {
		switch node := member.Node; {
		case i >= r.asked:
			states[node] = unasked
		case !r.present[node]:
			states[node], t.ledger.accounts[node].lacking = down, time.Time{}
		case node != t.source:
			states[node] = t.ledger.stateOf(node, head, now)
		}
	}
	mark(states, r.liars, byzantine)
	return states
}

func (t *tracer) notice(r *roll, h *holding) string {
	switch {
	case r.problem != "":
		return r.problem
	case r.asked < len(t.watcher.mesh.Members):
		return fmt.Sprintf("Asking the nodes: %d of %d so far.", r.asked, len(t.watcher.mesh.Members))
	case len(r.present) == 0:
		return "No node is running: start them with zonecast up."
	case r.isLiar(t.source):
		return "This source is Byzantine: nothing is promised about its values, and there is no truth to check them against."
	case h == nil:
		return "This source is down or in another folder, so new values are not checked against it: a node may be fooled and not show it."
	}
	return ""
}

// A prediction is what the analysis says, kept until the liars change.
type prediction struct {
	liars  []zones.Node
	states string
}

func (p *prediction) of(t zones.Topology, source zones.Node, liars []zones.Node) string {
	if p.states == "" || !slices.Equal(p.liars, liars) {
		outcome, states := analysis.New(t).Exact(source, liars), slices.Repeat([]state{served}, t.Nodes())
		states[source] = origin
		mark(states, outcome.Unserved, unserved)
		mark(states, outcome.Starved, starved)
		mark(states, outcome.Fooled, fooled)
		mark(states, liars, byzantine)
		p.liars, p.states = liars, string(states)
	}
	return p.states
}

func mark(states []state, nodes []zones.Node, s state) {
	for _, node := range nodes {
		states[node] = s
	}
}
