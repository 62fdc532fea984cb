package protocol

import (
	"math/bits"

	"github.com/zonecast/zonecast/wire"
)

// Skips counts the values that a node has lost to gaps, by their cause.
type Skips struct {
	// Away is those lost while nothing of their source was reaching the node:
	// it was down, or cut off.
	Away uint64
	// Behind is those lost while it was accepting, but too slowly.
	Behind uint64
}

// Skipped returns the totals since New. Each stops at [wire.MaxSeq].
func (n *Node) Skipped() Skips { return n.skipped }

func (n *Node) countSkipped(st *stream, floor uint64) {
	if floor <= st.next {
		return
	}
	count := &n.skipped.Away
	if n.now < st.activeUntil {
		count, st.activeUntil = &n.skipped.Behind, n.now+lately
	}
	*count = min(*count+floor-st.next, wire.MaxSeq)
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
