package watch

import (
	"fmt"
	"slices"
	"time"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// A state is one letter of a frame. page/marks.js draws each.
type state = byte

const (
	origin     state = 'S'
	byzantine  state = 'B'
	fooled     state = 'F'
	starved    state = 's'
	down       state = 'd'
	evicted    state = 'x'
	originDown state = 'D'

	// Only observed.
	current   state = 'c'
	behind    state = 'b'
	idle      state = 'i'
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
	Links string `json:"links"`
	// Healed lists each node with a neighbour that it has healed round.
	Healed     []arrow      `json:"healed,omitempty"`
	Publishers []zones.Node `json:"publishers,omitempty"`
	// Latest is the source's newest value or, if it is not Trusted, what most nodes hold.
	Latest  *preview `json:"latest,omitempty"`
	Trusted bool     `json:"trusted"`
	Wave    *wave    `json:"wave,omitempty"`
	Notice  string   `json:"notice,omitempty"`
}

// draw takes the source's span, or nil if there is none to trust.
func (t *tracer) draw(p *poll, h *span) frame {
	f := frame{
		Epoch: p.epoch, Predicted: t.prediction.of(t.watcher.topology, t.source, p),
		Links: t.watcher.scene.linkStates(p), Publishers: p.publishers, Notice: t.notice(p, h),
		Healed: p.healed(), Trusted: h != nil,
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	var head uint64
	if h != nil {
		t.comparison.judge(*h)
		head = h.next - 1
	} else {
		head = t.comparison.median(p)
	}
	now := time.Now()
	states := t.observe(p, head, now)
	t.comparison.waves.finish(states, now)
	f.Observed = string(states)
	latest := t.comparison.latest
	if f.Trusted {
		f.Wave = t.comparison.waves.done
	} else {
		latest = t.comparison.commonest(p, head)
	}
	if latest.Seq > 0 {
		f.Latest = new(previewOf(latest))
	}
	return f
}

func (t *tracer) observe(p *poll, head uint64, now time.Time) []state {
	states := slices.Repeat([]state{elsewhere}, t.watcher.topology.Nodes())
	states[t.source] = origin
	for i, member := range t.watcher.mesh.Members {
		switch node := member.Node; {
		case i >= p.asked:
			states[node] = unasked
		case !p.present[node]:
			states[node], t.comparison.nodes[node].lacking = down, time.Time{}
		case node != t.source:
			states[node] = t.comparison.stateOf(node, head, now)
		}
	}
	mark(states, p.liars, byzantine)
	mark(states, p.evicted, evicted)
	if states[t.source] == down {
		states[t.source] = originDown
	}
	return states
}

func (t *tracer) notice(p *poll, h *span) string {
	switch {
	case p.problem != "":
		return p.problem
	case p.rollout != "":
		return p.rollout
	case p.asked < len(t.watcher.mesh.Members):
		return fmt.Sprintf("Asking the nodes: %d of %d so far.", p.asked, len(t.watcher.mesh.Members))
	case len(p.present) == 0:
		return "No node is running: start them with zonecast up."
	case p.isLiar(t.source):
		return "This source is Byzantine: nothing is promised about its values, and there is no truth to check them against."
	case nodeset.Has(p.faults.Absent, t.source):
		return "This source is down. The page shows the last value that most nodes hold, and predicts for when it is back."
	case h == nil:
		return "This source is in another folder or does not answer, so new values are not checked against it: a node may be fooled and not show it."
	}
	return ""
}

func mark(states []state, nodes []zones.Node, s state) {
	for _, node := range nodes {
		states[node] = s
	}
}
