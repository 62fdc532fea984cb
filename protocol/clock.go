package protocol

import "time"

// Tick implements [Endpoint].
func (n *Node) Tick(now time.Duration) {
	n.pace.now = now
	n.retryHeldBack()
	n.checkPatience()
}

// Wake implements [Endpoint].
func (n *Node) Wake() (at time.Duration, due bool) {
	at, due = n.patience.alarm, n.patience.alarm > 0
	if n.pace.retrying() && (!due || n.pace.retry < at) {
		return n.pace.retry, true
	}
	return at, due
}
