package protocol

import (
	"math/bits"
	"slices"
	"time"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// Skips counts the values that a node has lost to gaps, by their cause.
type Skips struct {
	// Away is those lost while nothing of their source was reaching the node:
	// it was down, or cut off.
	Away uint64
	// Behind is those lost while it was accepting, but too slowly.
	Behind uint64
	// Maybe is the most that it can have missed while it was away, before their source
	// lost its log and leapt.
	Maybe uint64
	// Doubts counts the other leaps that may have cost values. Those are likelier to come of one
	// liar's word to the source, or of an operator's, which must not alarm the whole mesh.
	Doubts uint64
}

// A gap stays open until a value follows it, or for settleAfter. A liar can make nodes take
// a leap in several steps, of which the first would look like a loss.
type gap struct {
	from         uint64 // 0 if there is none
	since        time.Duration
	away, behind bool
	lost         bool // its source has said that it lost those values
}

const settleAfter = 5 * time.Second

// Skipped returns the totals since New. Each stops at [wire.MaxSeq]. They fall if an open gap turns out to be a leap.
func (n *Node) Skipped() Skips {
	all := n.skipped
	for _, st := range n.gapped {
		all.count(st)
	}
	return all
}

// Settled is Skipped without the gaps that are open. It never falls.
func (n *Node) Settled() Skips { return n.skipped }

// Skipping reports that a source's last gap is open.
func (n *Node) Skipping(source zones.Node) bool {
	st := n.streams[source]
	return st != nil && st.gap.from != 0
}

func (n *Node) openGap(st *stream, floor uint64) {
	if floor <= st.next {
		return
	}
	behind := n.now < st.activeUntil
	if st.gap.from == 0 {
		st.gap, n.gapped = gap{from: st.next, since: n.now, away: st.activeUntil == 0, behind: behind}, append(n.gapped, st)
	}
	if behind {
		st.activeUntil = n.now + lately
	}
}

func (n *Node) settleGap(st *stream) {
	n.skipped.count(st)
	st.gap, n.gapped = gap{}, slices.DeleteFunc(n.gapped, func(other *stream) bool { return other == st })
}

func (n *Node) settleGaps() {
	for len(n.gapped) > 0 && n.now >= n.gapped[0].gap.since+settleAfter {
		n.settleGap(n.gapped[0])
	}
}

func (s *Skips) count(st *stream) {
	most, leap := ValuesIn(st.next - st.gap.from)
	total := &s.Away
	switch {
	case st.gap.lost:
		total = &s.Maybe
	case leap && st.gap.away && most%BlindMargin > 0 && most%BlindMargin < BlindMargin/2:
		total, most = &s.Maybe, most%BlindMargin
	case leap:
		total, most = &s.Doubts, min(most, 1)
	case st.gap.behind:
		total = &s.Behind
	}
	*total = min(*total+most, wire.MaxSeq)
}

// noteReturn is for a link that opens. With fewer than two, a node could accept
// next to nothing, so whatever it has missed is from being away.
func (n *Node) noteReturn() {
	if bits.OnesCount64(uint64(n.healing.up)) < 2 {
		for _, st := range n.inOrder {
			st.activeUntil = 0
		}
	}
}
