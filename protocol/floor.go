package protocol

// A node that was away for longer than the history must skip, and a liar must
// not be able to make it skip. So floors pass the zones as values do: a
// neighbour's floor counts only as far as every guarding border has seen one
// as high. The highest that a lane has seen is its figure.

// trimHistory raises the floor behind next, in strides so that it moves rarely.
func (n *Node) trimHistory(st *stream) {
	if history := uint64(n.limits.History); st.next-st.floor >= history {
		stride := uint64(n.limits.Stride())
		n.raiseFloor(st, (st.next-history)/stride*stride)
	}
}

func (n *Node) raiseFloor(st *stream, floor uint64) {
	if floor <= st.floor {
		return
	}
	for seq := st.next; seq < min(floor, st.open().to); seq++ {
		n.freeSlot(st, seq)
	}
	st.floor, st.next = floor, max(st.next, floor)
	n.log.RaiseFloor(st.source, floor)
	n.touch(st)
}

// hearFloor takes neighbour q's own floor, which stands for a figure on every
// lane of the link.
func (n *Node) hearFloor(st *stream, q int, floor uint64) {
	if p := &st.peers[q]; floor > p.floor {
		p.floor = floor
		n.raiseFigures(st, floor, n.links[q].carried)
		n.advance(st)
	}
}

func (n *Node) hearFigure(st *stream, q int, figure uint64, said *heard) {
	n.raiseFigures(st, figure, said.joined)
	for lane := range said.named.all() {
		if owed := st.peers[q].owedFigures; owed.has(lane) && st.figures[lane] == figure {
			owed.remove(lane)
		}
	}
	n.advance(st)
}

func (n *Node) raiseFigures(st *stream, figure uint64, lanes laneSet) {
	if figure <= st.floor {
		return
	}
	if len(st.figures) < n.lanes {
		st.figures = append(make([]uint64, 0, n.lanes), st.figures...)[:n.lanes]
	}
	for lane := range lanes.all() {
		if figure > st.figures[lane] {
			st.figures[lane] = figure
			for q := range st.peers {
				n.oweFigure(&st.peers[q], lane)
			}
		}
	}
	st.floorsMoved = true
}

func (n *Node) oweFigure(p *peer, lane int) {
	if lane/64 >= len(p.owedFigures) {
		p.owedFigures = p.owedFigures.widened(wordsFor(n.lanes))
	}
	p.owedFigures.add(lane)
}

// advance takes a stream as far as its floors and its waiting values allow.
func (n *Node) advance(st *stream) {
	if st.floorsMoved {
		n.skip(st)
	}
	n.exit(st)
}

// skip is EXIT for floors.
func (n *Node) skip(st *stream) {
	var floor uint64
	for q := range st.peers {
		passed := st.peers[q].floor
		for z := range st.peers[q].guards.all() {
			passed = min(passed, st.figures[z])
		}
		floor = max(floor, passed)
	}
	if floor > st.floor && !n.afford(st) {
		return
	}
	st.floorsMoved = false
	n.countSkipped(st, floor)
	n.raiseFloor(st, floor)
}
