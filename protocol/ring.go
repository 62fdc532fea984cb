package protocol

// A stream's slots stand in a ring, which grows as its windows are used.

// maxSpare bounds the freed slots that are kept, so that a busy node does not
// allocate and an idle one does not hoard.
const maxSpare = 1 << 14

func (st *stream) place(seq uint64) **slot { return &st.slots[seq&uint64(len(st.slots)-1)] }

// slot returns nil if nothing is known of seq.
func (st *stream) slot(seq uint64) *slot {
	if seq-st.next >= uint64(len(st.slots)) { // which it also is below next
		return nil
	}
	return *st.place(seq)
}

func (st *stream) resize(size int) {
	slots := make([]*slot, size)
	for seq := st.next; seq < st.next+uint64(size); seq++ {
		slots[seq&uint64(size-1)] = st.slot(seq)
	}
	st.slots = slots
}

func (n *Node) openSlot(st *stream, seq uint64) *slot {
	if need := int(seq-st.next) + 1; need > len(st.slots) {
		st.resize(ringSize(need))
	}
	at := st.place(seq)
	if *at != nil {
		return *at
	}
	if last := len(n.spare) - 1; last >= 0 {
		*at, n.spare = n.spare[last], n.spare[:last]
	} else {
		*at = newSlot(len(n.links), len(n.scratch))
	}
	return *at
}

// freeSlot also gives each sender its bytes in the window back.
func (n *Node) freeSlot(st *stream, seq uint64) {
	s := st.slot(seq)
	if s == nil {
		return
	}
	*st.place(seq) = nil
	for c := &s.first; c != nil; c = c.other {
		size := len(c.value())
		for q := range c.from.all() {
			p := &st.peers[q]
			p.held, p.freed = p.held-size, p.freed+size
		}
	}
	if c := &s.first; len(n.spare) < maxSpare {
		clear(s.sets)
		clear(c.lanes)
		s.heard, s.aside, c.from, c.long, c.other = 0, nil, 0, nil, nil
		n.spare = append(n.spare, s)
	}
}

// dropBeyondWindows frees the slots that no neighbour may fill any more. None
// thinks that this node knows anything of them, so all will be sent again.
func (n *Node) dropBeyondWindows(st *stream) {
	widest := 0
	for q := range st.peers {
		widest = max(widest, st.peers[q].granted.slots)
	}
	for seq := st.next + uint64(widest); seq < st.open().to; seq++ {
		n.freeSlot(st, seq)
	}
	if size := ringSize(widest); size < len(st.slots) {
		st.resize(size)
	}
}

func (st *stream) widenSlots(words int) {
	for _, s := range st.slots {
		if s != nil && s.words() < words {
			s.widen(len(st.peers), words)
		}
	}
}
