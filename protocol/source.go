package protocol

import (
	"math/bits"
	"slices"

	"github.com/zonecast/zonecast/wire"
)

// leadingClaims returns the highest and the second-highest next that the
// neighbours claim for this node's own values. One liar can move the second
// neither above nor below what the correct neighbours claim.
func (n *Node) leadingClaims() (highest, runnerUp uint64) {
	claims := make([]uint64, 0, 8)
	for _, p := range n.stream(n.view.Self).peers {
		claims = append(claims, p.next)
	}
	slices.Sort(claims)
	return claims[len(claims)-1], claims[max(len(claims)-2, 0)]
}

// Room is how many values [Node.Init] may take now. A source stays within half
// its history of its second most advanced neighbour, linked or not, or of its
// most advanced if it has healed round all the others.
func (n *Node) Room() int {
	highest, reached := n.leadingClaims()
	if healed, _ := n.Healed(); len(n.links)-bits.OnesCount64(healed) < 2 {
		reached = highest
	}
	st := n.stream(n.view.Self)
	reached = max(reached, st.floor) // where it has resumed
	limit := min(min(reached, st.next)+uint64(n.limits.History/2), wire.MaxSeq)
	return int(limit - min(st.next, limit))
}

// Withhold keeps this source's values from being sent, while their seqs may stand for others.
func (n *Node) Withhold(withheld bool) {
	if n.withheld != withheld {
		n.withheld = withheld
		n.touch(n.stream(n.view.Self))
	}
}

// Overtaken returns the first of this source's seqs that it has sent to nobody. Two neighbours
// claim to have those from there up to the second already, so its own values will not reach them.
func (n *Node) Overtaken() (from, to uint64) {
	st := n.streams[n.view.Self]
	if st == nil {
		return 1, 1
	}
	if from = max(n.ownUnsent, st.floor); from >= st.next || len(n.links) < 2 {
		return from, from
	}
	_, runnerUp := n.leadingClaims()
	return from, max(from, min(runnerUp, st.next))
}

// Stale reports that two neighbours claim values of this node's that its log
// lacks. Either the log is an old copy, or liars have fooled them.
func (n *Node) Stale() bool {
	_, runnerUp := n.leadingClaims()
	return len(n.links) > 1 && runnerUp > n.stream(n.view.Self).next
}

// Heard reports whether a neighbour has said how far it has got, which
// [Node.Claim] then returns. It is not intact if it has lost its own log, and
// has yet to resume: it may then have had more than it claims.
func (n *Node) Heard(link int) (heard, intact bool) {
	l := &n.links[link]
	floor, _ := n.Claim(link, l.neighbour)
	return l.heardReady, l.heardReady && (l.features&wire.Wiped == 0 || floor > 1)
}
