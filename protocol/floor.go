package protocol

// A node that was away for longer than the history must skip, and a liar must
// not be able to make it skip. So floors pass the zones as values do: a
// neighbour's floor counts only as far as every guarding border has seen one
// as high. The highest that a lane has seen is its figure.

// trimHistory raises the floor behind next, in strides so that it moves rarely.
func (n *Node) trimHistory(st *stream) {
	if st.next-st.floor >= uint64(n.limits.History) {
		n.raiseFloor(st, n.historyFloor(st))
	}
}

func (n *Node) historyFloor(st *stream) uint64 {
	stride := uint64(n.limits.Stride())
	return (st.next - min(st.next, uint64(n.limits.History))) / stride * stride
}

func (n *Node) raiseFloor(st *stream, floor uint64) {
	if floor <= st.floor {
		return
	}
	for seq := range st.slots(span{st.next, floor}) {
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
		n.floorHeard(st, q)
	}
}

func (n *Node) hearFigure(st *stream, q int, figure uint64, said *heard) {
	n.raiseFigures(st, figure, said.joined)
	for lane := range said.named.all() {
		if owed := st.peers[q].owedFigures; owed.has(lane) && st.figures[lane] == figure {
			owed.remove(lane)
		}
	}
	n.floorHeard(st, q)
}

// floorHeard acts at once on a frame's first floor of a source. Any others wait
// for its end, as a few bytes would otherwise cost a pass over all the lanes.
func (n *Node) floorHeard(st *stream, q int) {
	if !st.floorInFrame {
		st.floorInFrame, n.floors = true, append(n.floors, st)
		n.applyFloor(st, q)
	}
}

func (n *Node) endFrame(q int) {
	for _, st := range n.floors {
		st.floorInFrame = false
		n.applyFloor(st, q)
	}
	n.floors = n.floors[:0]
}

func (n *Node) applyFloor(st *stream, q int) {
	n.raiseFigures(st, st.peers[q].floor, n.links[q].carried)
	n.advance(st)
}

func (n *Node) raiseFigures(st *stream, figure uint64, lanes laneSet) {
	if figure <= st.floor {
		return
	}
	if len(st.figures) < n.lanes {
		st.figures = append(make([]uint64, 0, n.lanes), st.figures...)[:n.lanes]
	}
	for i, word := range lanes {
		var risen uint64
		for bit := range (laneSet{word}).all() {
			if figure > st.figures[64*i+bit] {
				st.figures[64*i+bit], risen = figure, risen|1<<bit
			}
		}
		for q := 0; risen != 0 && q < len(st.peers); q++ {
			n.owedFigures(&st.peers[q])[i] |= risen
		}
	}
	st.floorsMoved = true
}

func (n *Node) owedFigures(p *peer) laneSet {
	if len(p.owedFigures) < len(n.scratch) {
		p.owedFigures = p.owedFigures.resized(n.lanes)
	}
	return p.owedFigures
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
	n.openGap(st, floor)
	n.raiseFloor(st, floor)
}
