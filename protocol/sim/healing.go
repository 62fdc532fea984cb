package sim

import (
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
)

// startHealing does what the daemon does as it starts: it restores the links
// that were healed round before, and the evictions.
func (w *world) startHealing(n *node) {
	if !n.released {
		n.core.Heal(protocol.Healing{After: w.Healing.After, FirstWait: w.Healing.FirstWait, Before: n.everHealed})
	}
	for _, e := range n.ends {
		if e.far.node.dead || e.far.node.evicted {
			n.core.Evict(e.link)
		}
	}
	w.noteHealed(n)
}

func (w *world) noteHealed(n *node) {
	now, ever := n.core.Healed()
	for _, e := range n.ends {
		// Not every healing is progress, as a liar can play dead again and again.
		first, again := (ever&^n.everHealed)>>e.link&1 != 0, (now&^n.healed)>>e.link&1 != 0
		if first || again && e.blocked() {
			w.noteProgress()
		}
	}
	n.healed, n.everHealed = now, ever
}

// greet stands for the hellos. With a released node at either end, they agree
// on nothing.
func greet(e *end) {
	var features wire.Features
	if !e.node.released && !e.far.node.released {
		features = e.far.node.core.Features()
	}
	e.node.core.Greet(e.link, features)
}

func (e *end) healed() bool { return e.node.healed>>e.link&1 != 0 }
