package sim

import (
	"github.com/zonecast/zonecast/wire"
)

// startHealing does what the daemon does as it starts: it restores the links
// that were down, and the evictions.
func (w *world) startHealing(n *node) {
	if !n.released {
		n.kept.After, n.kept.FirstWait, n.kept.Lone = w.Healing.After, w.Healing.FirstWait, w.Healing.Lone
		n.core.Heal(n.kept)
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
	// A liar can play dead again and again, so healing counts as progress only
	// once for each link since the last fault.
	if n.faults != w.faults {
		n.faults, n.counted = w.faults, n.healed
	}
	if now&^n.counted != 0 {
		w.noteProgress()
	}
	n.healed, n.everHealed, n.counted = now, n.everHealed|ever, n.counted|now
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
