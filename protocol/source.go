package protocol

import (
	"math/bits"
	"slices"

	"github.com/zonecast/zonecast/wire"
)

// maxLeap is how far one neighbour's word alone can move a source's numbering.
// To believe a lie of that size costs only seqs that are never used.
const maxLeap = 1 << 19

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

// ResumePoint is where a source that has lost its log can number on without
// using a seq twice, though one neighbour lies.
//
// By [Node.Room], two neighbours were within half a history of the source. One
// may be the liar, and the other may be any of the rest, so all must be heard
// and intact, and the highest claim is the one to go by.
//
// A claim that is absurdly far beyond the others would use up the seqs. It is
// taken for the lie if two others stand against it, and the caller has been
// patient enough for a correct neighbour to catch up with the mesh.
func (n *Node) ResumePoint(patient bool) (seq uint64, known bool) {
	for q := range n.links {
		if _, intact := n.Heard(q); !intact {
			return 0, false
		}
	}
	reached, runnerUp := n.leadingClaims()
	if reached-runnerUp > maxLeap {
		if !patient || len(n.links) < 3 {
			return 0, false
		}
		reached = runnerUp
	}
	if reached > wire.MaxSeq/2 { // no source gets there, so more than one has lied
		return 0, false
	}
	return reached + uint64(n.limits.History), true
}

// Resume moves this source's floor and numbering to a [Node.ResumePoint].
func (n *Node) Resume(seq uint64) { n.raiseFloor(n.stream(n.view.Self), seq) }
