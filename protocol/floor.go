package protocol

// A node that was away for longer than the history must skip, and a liar must
// not be able to make it skip. So floors pass the zones as values do: a
// neighbour's floor counts only as far as every guarding border has seen one
// as high.

// trimHistory raises the floor behind next, in strides so that it moves rarely.
func (n *Node) trimHistory(st *stream) {
	history, stride := uint64(n.limits.History), uint64(n.limits.Stride())
	if st.next-st.floor >= history {
		n.raiseFloor(st, (st.next-history)/stride*stride)
	}
}

func (n *Node) raiseFloor(st *stream, floor uint64) {
	if floor <= st.floor {
		return
	}
	for seq := st.next; seq < min(floor, st.next+st.window); seq++ {
		n.freeSlot(st, seq)
	}
	st.floor, st.next = floor, max(st.next, floor)
	n.log.RaiseFloor(st.source, floor)
	n.touch(st)
}

// hearFloor takes neighbour q's own floor, which stands for a figure on every
// shared border.
func (n *Node) hearFloor(st *stream, q int, floor uint64) {
	if p := &st.peers[q]; floor > p.floor {
		p.floor = floor
		n.hearFigure(st, q, floor, n.links[q].shared)
	}
}

func (n *Node) hearFigure(st *stream, q int, figure uint64, zones zoneSet) {
	if figure <= st.floor {
		return
	}
	if st.figures == nil {
		st.figures = make([]uint64, len(n.view.MyCtr))
	}
	for z := range zones.all() {
		if figure > st.figures[z] {
			st.figures[z] = figure
			n.oweFigure(st, z, q)
		}
	}
	st.floorsMoved = true
	n.skip(st)
}

func (n *Node) oweFigure(st *stream, z, heardFrom int) {
	for q := range st.peers {
		if p := &st.peers[q]; q != heardFrom {
			if p.owedFigures == nil {
				p.owedFigures = n.noZones()
			}
			p.owedFigures.add(z)
		}
	}
}

func (st *stream) zonesWithFigures(words int) zoneSet {
	if st.figures == nil {
		return nil
	}
	set := make(zoneSet, words)
	for z := range st.figures {
		set.add(z)
	}
	return set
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
	n.raiseFloor(st, floor)
	n.exit(st)
}
