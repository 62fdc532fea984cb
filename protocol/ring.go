package protocol

import (
	"iter"

	"github.com/zonecast/zonecast/wire"
)

// A stream's slots stand in a ring of blocks, which grows as its windows are
// used. Records come in runs of seqs, and on a busy machine most of their cost
// is fetching slots from memory, so those of a block lie side by side.

const (
	blockSize = 8
	// maxSpare bounds the empty blocks that are kept, so that a busy node does
	// not allocate and an idle one does not hoard. Wide ones count for more.
	maxSpare = 1 << 11
)

type block struct {
	used  int
	slots [blockSize]slot
}

func newBlock(links, words int) *block {
	each := (1 + setsBeforeKnown + links) * words
	b, sets := new(block), make([]uint64, blockSize*each)
	for i := range b.slots {
		own := sets[i*each:][:each]
		b.slots[i].first.lanes, b.slots[i].sets = own[:words], own[words:]
	}
	return b
}

func (st *stream) block(seq uint64) **block {
	return &st.blocks[seq/blockSize&uint64(len(st.blocks)-1)]
}

// open covers every slot that there can be in the ring.
func (st *stream) open() span {
	return span{st.next, (st.next/blockSize + uint64(len(st.blocks))) * blockSize}
}

// slot returns nil if nothing is known of seq.
func (st *stream) slot(seq uint64) *slot {
	if st.open().holds(seq) {
		if b := *st.block(seq); b != nil && b.slots[seq%blockSize].open {
			return &b.slots[seq%blockSize]
		}
	}
	return nil
}

// slots yields those of a span of which something is known.
func (st *stream) slots(of span) iter.Seq2[uint64, *slot] {
	return func(yield func(uint64, *slot) bool) {
		for seq := max(of.from, st.next); seq < min(of.to, st.open().to); seq++ {
			if s := st.slot(seq); s != nil && !yield(seq, s) {
				return
			}
		}
	}
}

// resize makes the ring just large enough for the seqs below end.
func (st *stream) resize(end uint64) {
	blocks, first := make([]*block, ringSize(int((end-1)/blockSize-st.next/blockSize)+1)), st.next/blockSize
	for i := first; i < first+uint64(min(len(blocks), len(st.blocks))); i++ {
		blocks[i&uint64(len(blocks)-1)] = *st.block(i * blockSize)
	}
	st.blocks = blocks
}

func (n *Node) openSlot(st *stream, seq uint64) *slot {
	if seq >= st.open().to {
		st.resize(seq + 1)
	}
	at := st.block(seq)
	if last := len(n.spare) - 1; *at == nil && last >= 0 {
		*at, n.spare = n.spare[last], n.spare[:last]
	} else if *at == nil {
		*at = newBlock(len(n.links), len(n.scratch))
	}
	s := &(*at).slots[seq%blockSize]
	if !s.open {
		s.open = true
		(*at).used++
	}
	return s
}

// freeSlot also gives each sender its bytes in the window back.
func (n *Node) freeSlot(st *stream, seq uint64) {
	s := st.slot(seq)
	if s == nil {
		return
	}
	for c := &s.first; c != nil; c = c.other {
		size := len(c.value())
		for q := range c.from.all() {
			p := &st.peers[q]
			p.held, p.freed = p.held-size, p.freed+size
		}
	}
	s.reset()
	at := st.block(seq)
	if (*at).used--; (*at).used == 0 {
		if len(n.spare)*max(len(n.scratch), 1) < maxSpare {
			n.spare = append(n.spare, *at)
		}
		*at = nil
	}
}

// dropBeyondWindows frees the slots that no neighbour may fill any more. None
// thinks that this node knows anything of them, so all will be sent again.
func (n *Node) dropBeyondWindows(st *stream) {
	end := st.next
	for q := range st.peers {
		end = max(end, st.peers[q].granted.from(st.next).to)
	}
	for seq := range st.slots(span{end, wire.MaxSeq}) {
		n.freeSlot(st, seq)
	}
	if st.next < end && end < st.open().to {
		st.resize(end)
	}
}

// resizeSlots follows a change in the number of lanes.
func (n *Node) resizeSlots(st *stream) {
	for i, old := range st.blocks {
		if old == nil || old.slots[0].words() == len(n.scratch) {
			continue
		}
		b := newBlock(len(n.links), len(n.scratch))
		for j := range b.slots {
			b.slots[j].takeOver(&old.slots[j])
		}
		b.used, st.blocks[i] = old.used, b
	}
}
