package protocol

import (
	"slices"

	"github.com/zonecast/zonecast/wire"
)

// runnerUp is the second-highest next that the neighbours claim for this
// node's own values. One liar can move it neither above nor below what the
// correct neighbours claim.
func (n *Node) runnerUp() uint64 {
	claims := make([]uint64, 0, 8)
	for _, p := range n.stream(n.view.Self).peers {
		claims = append(claims, p.next)
	}
	slices.Sort(claims)
	return claims[max(len(claims)-2, 0)]
}

// Room is how many values [Node.Init] may take now. A source stays within half
// its history of its second most advanced neighbour, linked or not.
func (n *Node) Room() int {
	next := n.stream(n.view.Self).next
	limit := min(min(n.runnerUp(), next)+uint64(n.limits.History/2), wire.MaxSeq)
	return int(limit - min(next, limit))
}

// Stale reports that two neighbours claim values of this node's that its log
// lacks, as they would after its data was restored from a backup.
func (n *Node) Stale() bool {
	return len(n.links) > 1 && n.runnerUp() > n.stream(n.view.Self).next
}

// ResumePoint is where a source that has lost its log can number on without
// using a seq twice. It wants every neighbour's claim, or, if that is too much
// to wait for, all but one and at least two.
func (n *Node) ResumePoint(spareOne bool) (seq uint64, known bool) {
	unheard := 0
	for _, l := range n.links {
		if !l.heardReady {
			unheard++
		}
	}
	if unheard > 1 || (unheard == 1 && (!spareOne || len(n.links) < 3)) {
		return 0, false
	}
	return min(n.runnerUp()+uint64(n.limits.History), wire.MaxSeq), true
}

// Resume moves this source's floor and numbering to a [Node.ResumePoint].
func (n *Node) Resume(seq uint64) { n.raiseFloor(n.stream(n.view.Self), seq) }
