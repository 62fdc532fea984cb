package protocol

import "time"

const (
	// relaySlack is how many times a source's rate a relay allows, so that it
	// can catch up while a Byzantine source stays bounded.
	relaySlack = 4
	// minRetry lets allowance build up, so that it is spent in batches.
	minRetry = 10 * time.Millisecond
)

// pace limits how fast each source's values are accepted. What it holds back
// stays in the slots, and the window then stops the senders.
type pace struct {
	retry       time.Duration
	cost, burst time.Duration
	paused      bool
	heldBack    []*stream
}

func newPace(l Limits) pace {
	cost := time.Second / time.Duration(l.Rate) / relaySlack
	return pace{cost: cost, burst: cost * time.Duration(l.History)}
}

// afford spends the allowance for one step, or has the stream tried later.
func (n *Node) afford(st *stream) bool {
	p := &n.pace
	if !p.paused && st.paidUntil-n.now <= p.burst {
		st.paidUntil = max(st.paidUntil, n.now) + p.cost
		return true
	}
	n.holdBack(st)
	return false
}

func (n *Node) holdBack(st *stream) {
	p := &n.pace
	if len(p.heldBack) == 0 {
		p.retry = n.now + max(p.cost, minRetry)
	}
	if !st.heldBack {
		st.heldBack, p.heldBack = true, append(p.heldBack, st)
	}
}

// Pause stops or restarts the accepting of other sources' values, for a log
// that can take no more. Authorisations are still passed on.
func (n *Node) Pause(paused bool) { n.pace.paused = paused }

func (p *pace) retrying() bool { return len(p.heldBack) > 0 && !p.paused }

func (n *Node) retryHeldBack() {
	if !n.pace.retrying() || n.now < n.pace.retry {
		return
	}
	held := n.pace.heldBack
	n.pace.heldBack = nil
	for _, st := range held {
		st.heldBack = false
		n.touch(st)
		n.advance(st)
	}
}
