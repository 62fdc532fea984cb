package protocol

import "math/bits"

// maxSpare bounds the freed slots that are kept, so that a busy node does not
// allocate and an idle one does not hoard.
const maxSpare = 1 << 14

func (n *Node) openSlot(st *stream, seq uint64) *slot {
	at := st.slot(seq)
	if *at != nil {
		return *at
	}
	if last := len(n.spare) - 1; last >= 0 {
		*at, n.spare = n.spare[last], n.spare[:last]
	} else {
		*at = newSlot(len(n.links), len(n.scratch))
	}
	n.watchSlot(st, seq, *at)
	return *at
}

// freeSlot also gives each sender its bytes in the window back.
func (n *Node) freeSlot(st *stream, seq uint64) {
	at := st.slot(seq)
	s := *at
	if *at = nil; s == nil {
		return
	}
	if !s.overdue {
		n.patience.waiting--
	}
	for c := &s.first; c != nil; c = c.other {
		for from, size := c.from, len(c.value()); from != 0; from &= from - 1 {
			p := &st.peers[bits.TrailingZeros64(from)]
			p.held, p.freed = p.held-size, p.freed+size
		}
	}
	if c := &s.first; len(n.spare) < maxSpare {
		clear(s.sets)
		clear(c.zones)
		s.heard, c.from, c.long, c.other = 0, 0, nil, nil
		n.spare = append(n.spare, s)
	}
}
