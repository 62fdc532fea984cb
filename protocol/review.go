package protocol

import "time"

// A report or a want only leaves a mark when it arrives. What follows from them
// all is worked out in one review, after which the node rests in proportion to
// the work. So however a neighbour chatters, reviews take a small share of its time.
const (
	shortestRest = 10 * time.Millisecond
	restPerItem  = 10 * time.Microsecond
)

type review struct {
	due        bool          // something has changed
	at, rested time.Duration // when one is due in any case, or 0; and the earliest
}

func (r *review) by(at time.Duration) {
	if r.at == 0 || at < r.at {
		r.at = at
	}
}

func (r *review) next() (at time.Duration, due bool) {
	if r.due {
		return r.rested, true
	}
	return max(r.at, r.rested), r.at > 0
}

func (n *Node) reviewBorders() {
	n.review = review{}
	work := n.chooseCuts()
	if n.widenBorders(); n.detours.stale {
		if work += len(n.detours.all); n.chooseDetours() {
			for _, st := range n.inOrder {
				work += 1 + blockSize*len(st.blocks)
			}
		}
	}
	n.timeDetours()
	n.review.rested = n.now + max(shortestRest, time.Duration(work)*restPerItem)
}
