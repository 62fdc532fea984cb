package byzantine

import (
	"time"

	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// Hooks are a strategy of your own, at one node. Any may be nil. They are never
// called at the same time. A link is its neighbour's index in the node's view.
type Hooks struct {
	// Open is called when a link comes up. The neighbour may have forgotten all
	// that it was told before.
	Open func(link int)
	// Hear is shown each record that arrives, once the correct node has had it.
	// It must copy any bytes that it keeps.
	Hear func(link int, r *wire.Record)
	// Alter is given each record that the correct node would send, and may
	// change it or drop it.
	Alter func(link int, r *wire.Record) (keep bool)
	// Invent adds records to the link's next frame, up to where the writer is
	// full. It is called again for as long as it adds any, so in the simulator
	// it must run out of things to say, or wait for Tick.
	Invent func(link int, w *wire.Writer)
	// Refuses keeps a link down while it returns true, as if the node were dead.
	Refuses func(link int) bool
	// Tick is told the time since the node started, whenever anything happens.
	// It returns a later time at which to be called in any case, or 0.
	Tick func(now time.Duration) (wake time.Duration)
}

// New returns a plan for a strategy of your own. Each time that a node starts,
// build is called for its hooks, so what they close over is that node's state.
func New(name string, build func(zones.View, protocol.Limits) Hooks) Plan {
	custom := strategy{name: name, build: func(l *liar, _ *settings) hooks {
		given := build(l.view, l.limits)
		h := hooks{open: given.Open, hear: given.Hear, invent: given.Invent, refuses: given.Refuses}
		if given.Alter != nil {
			h.alter = func(q int, o *outgoing) bool { return given.Alter(q, &o.Record) }
		}
		if given.Tick != nil {
			h.tick = func() { l.reached(given.Tick(l.now)) }
		}
		return h
	}}
	return Plan{spec: name, parts: []settings{{strategy: custom}}}
}
