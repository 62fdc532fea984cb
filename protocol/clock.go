package protocol

import "time"

// MaxPatience was the longest that a node held an authorisation back.
//
// Deprecated: nothing is held back.
const MaxPatience = 20 * time.Second

// Tick implements [Endpoint].
func (n *Node) Tick(now time.Duration) {
	n.now = now
	n.retryHeldBack()
	n.checkDownLinks()
	n.updateDetours()
}

// Wake implements [Endpoint]. With every link up, and no source over its rate,
// a node needs no timer.
func (n *Node) Wake() (at time.Duration, due bool) {
	wake := func(then time.Duration) {
		if !due || then < at {
			at, due = then, true
		}
	}
	if n.pace.retrying() {
		wake(n.pace.retry)
	}
	for q := range n.healing.waiting.all() {
		wake(n.healsAt(q))
	}
	if n.detours.stale {
		wake(n.detours.nextUpdate)
	}
	return at, due
}
