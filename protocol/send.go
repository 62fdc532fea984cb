package protocol

import "github.com/zonecast/zonecast/wire"

// Send implements [Endpoint]. Sources take turns: one that fills the frame
// goes to the back of the line.
func (n *Node) Send(q int, buf []byte) ([]byte, error) {
	n.scheduleTouched()
	l, w := &n.links[q], &n.writer
	w.Begin(buf)
	served := 0
	for ; l.open && !w.Full(); served++ {
		if l.unnamed <= 0 && !l.saidReady {
			l.saidReady = true
			w.Ready()
		}
		if served == len(l.due) {
			break
		}
		n.sendStream(l.due[served], q)
		l.unnamed--
	}
	l.due = l.due[:copy(l.due, l.due[served:])]

	frame := w.End()
	if len(frame) > 0 {
		n.sent.Frames++
		n.sent.Bytes += uint64(len(frame))
	}
	return frame, nil
}

func (n *Node) scheduleTouched() {
	for _, st := range n.touched {
		for q := range st.peers {
			st.peers[q].owed.cover(st.changed)
			n.schedule(st, q)
		}
		st.touched, st.changed = false, span{}
	}
	n.touched = n.touched[:0]
}

func (n *Node) sendStream(st *stream, q int) {
	// A source would ignore all but a Have in its own name.
	if l := &n.links[q]; l.heardReady && l.neighbour != st.source {
		n.sendValues(st, q)
		n.sendAuths(st, q)
		n.sendFigures(st, q)
	}
	n.sendHave(st, q)
	if st.peers[q].due = false; n.writer.Full() {
		n.schedule(st, q)
	}
}

// sendValues offers what the neighbour lacks and its window holds.
func (n *Node) sendValues(st *stream, q int) {
	p := &st.peers[q]
	end := min(st.next, st.windowFrom(p.next).to)
	for seq := max(p.unsent, st.floor); seq < end && !n.writer.Full(); seq++ {
		value, readable := n.log.Value(st.source, seq)
		if !readable || p.inFlight+len(value) > n.limits.WindowBytes {
			return
		}
		n.writer.Value(st.source, seq, value)
		n.sent.Values++
		p.launch(seq, len(value), st.window)
		if p.toldNext = max(p.toldNext, seq+1); seq+1 == st.next {
			p.freed = 0
		}
	}
}

// sendAuths passes on the open slots' authorisations. A neighbour that has
// accepted a slot needs none.
func (n *Node) sendAuths(st *stream, q int) {
	p := &st.peers[q]
	end := min(p.owed.to, st.windowFrom(min(p.next, st.next)).to)
	for p.owed.from = max(p.owed.from, p.next, st.next); p.owed.from < end; p.owed.from++ {
		if s := *st.slot(p.owed.from); s != nil && !n.sendSlot(st, q, p.owed.from, s) {
			return
		}
	}
}

var anyTicket = wire.AnyTicket()

func (n *Node) sendSlot(st *stream, q int, seq uint64, s *slot) (whole bool) {
	if !n.findUnsent(s, q, st.peers[q].routeOut) {
		return true
	}
	for c := &s.first; c != nil && !n.writer.Full(); c = c.other {
		n.sendAuth(st, q, seq, &c.ticket, c.zones, s.known(q))
	}
	if n.writer.Full() {
		return false
	}
	n.sendAuth(st, q, seq, &anyTicket, s.anyValue(), s.known(q))
	return true
}

// findUnsent sets n.unsent to the zones that neighbour q should hear of now,
// and reports whether there are any.
func (n *Node) findUnsent(s *slot, q int, route zoneSet) (due bool) {
	spoken, known, offRoute := s.spoken(), s.known(q), s.offRoute()
	for i, shared := range n.links[q].shared {
		n.unsent[i] = spoken[i] & shared &^ known[i]
		if !s.overdue {
			n.unsent[i] &= route[i] | offRoute[i]
		}
		due = due || n.unsent[i] != 0
	}
	return due
}

func (n *Node) sendAuth(st *stream, q int, seq uint64, ticket *wire.Ticket, zones, known zoneSet) {
	news := uint64(0)
	for i := range zones {
		n.scratch[i] = zones[i] & n.unsent[i]
		known[i] |= n.scratch[i]
		news |= n.scratch[i]
	}
	if news != 0 {
		n.writer.Auth(st.source, seq, ticket, n.links[q].toWire(n.scratch))
		n.sent.Auths++
	}
}

// sendFigures passes on the figures that neither end's own floor stands for,
// one record for each distinct figure.
func (n *Node) sendFigures(st *stream, q int) {
	l, p := &n.links[q], &st.peers[q]
	for !p.owedFigures.empty() && !n.writer.Full() {
		var figure uint64
		clear(n.scratch)
		for z := range p.owedFigures.all() {
			if !l.shared.has(z) || st.figures[z] <= max(st.floor, p.floor) {
				p.owedFigures.remove(z)
			} else if figure == 0 || figure == st.figures[z] {
				figure = st.figures[z]
				p.owedFigures.remove(z)
				n.scratch.add(z)
			}
		}
		if figure != 0 {
			n.writer.Floor(st.source, figure, l.toWire(n.scratch))
			n.sent.Floors++
		}
	}
}

// sendHave reports progress when the link opens, every half window, and on
// every new floor: even a neighbour that is not behind it carries it round
// the borders.
func (n *Node) sendHave(st *stream, q int) {
	p := &st.peers[q]
	step := max(st.window/2, 1)
	if !n.links[q].saidReady || p.freed >= n.limits.WindowBytes/2 {
		step = 1
	}
	if st.next-p.toldNext >= step || st.floor > p.toldFloor {
		n.writer.Have(st.source, st.next, st.floor)
		n.sent.Haves++
		p.toldNext, p.toldFloor, p.freed = st.next, st.floor, 0
	}
}
