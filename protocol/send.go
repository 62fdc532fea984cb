package protocol

import (
	"cmp"
	"time"

	"github.com/zonecast/zonecast/wire"
)

// Send implements [Endpoint]. Sources take turns: one that fills the frame
// goes to the back of the line.
func (n *Node) Send(q int, buf []byte) ([]byte, error) {
	n.scheduleTouched()
	l, w := &n.links[q], &n.writer
	w.Begin(buf)
	if l.open && l.heardReady {
		n.sendCuts(q)
		n.sendWants(l)
		n.sendRepeats(q)
	}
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
	if l.due = l.due[:copy(l.due, l.due[served:])]; l.open && l.heardReady && l.saidReady && !w.Full() {
		n.sendResumption(q)
	}

	frame := w.End()
	if l.earn(len(frame) / 2); len(frame) > 0 {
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
	l, p := &n.links[q], &st.peers[q]
	// A source that is behind its own values has lost some, and must hear so at once.
	prompt := !l.saidReady || (l.neighbour == st.source && st.next > p.next)
	if l.heardReady {
		prompt = n.sendGrant(st, q) || prompt
		n.sendReturn(st, q)
		n.repeatSlots(st, q)
	}
	if l.heardReady && l.features&wire.Credit != 0 {
		n.askAgain(st, q)
	}
	// A source would ignore these in its own name.
	if l.heardReady && l.neighbour != st.source {
		n.sendValues(st, q)
		n.sendAuths(st, q)
		n.sendFigures(st, q)
	}
	n.sendHave(st, p, prompt)
	if p.due = false; n.writer.Full() {
		n.schedule(st, q)
	}
}

// sendValues offers what the neighbour lacks and its window holds. A value
// that does not fit may have come from the disk, so its size is remembered.
func (n *Node) sendValues(st *stream, q int) {
	if n.withheld && st.source == n.view.Self {
		return
	}
	p := &st.peers[q]
	end := min(st.next, p.allowed.from(p.next).to)
	for seq := max(p.unsent, st.floor); seq < end && !n.writer.Full(); seq++ {
		if p.inFlight+p.blocked > p.allowed.bytes || !p.track(seq, &n.links[q], n.limits.Window) {
			return
		}
		value, readable := n.log.Value(st.source, seq)
		if !readable || p.inFlight+len(value) > p.allowed.bytes {
			p.blocked = len(value)
			return
		}
		n.writer.Value(st.source, seq, value)
		n.sent.Values++
		if p.launch(seq, len(value)); st.source == n.view.Self {
			n.ownUnsent = max(n.ownUnsent, seq+1)
		}
		if p.toldNext = max(p.toldNext, seq+1); seq+1 == st.next {
			p.freed = 0
		}
	}
}

// sendAuths passes on the open slots' authorisations. A neighbour that has
// accepted a slot needs none. Nor does it hear of a slot beyond its own window
// here, as it would then count on this node to keep that slot.
func (n *Node) sendAuths(st *stream, q int) {
	p := &st.peers[q]
	end := min(p.owed.to, p.allowed.from(p.next).to, p.told.from(st.next).to)
	for p.owed.from = max(p.owed.from, p.next, st.next); p.owed.from < end; p.owed.from++ {
		if s := st.slot(p.owed.from); s != nil && !n.sendSlot(st, q, p.owed.from, s) {
			return
		}
	}
}

var anyTicket = wire.AnyTicket()

func (n *Node) sendSlot(st *stream, q int, seq uint64, s *slot) (whole bool) {
	spoken, known, due := s.spoken(), s.known(q), uint64(0)
	for i, wanted := range n.links[q].wanted {
		n.unsent[i] = spoken[i] & wanted &^ known[i]
		due |= n.unsent[i]
	}
	if due == 0 {
		return true
	}
	fits := func(ticket *wire.Ticket, lanes laneSet) bool {
		if n.writer.Full() {
			return false
		}
		n.sendAuth(st, q, seq, ticket, lanes, known)
		return true
	}
	for c := &s.first; c != nil; c = c.other {
		if !fits(&c.ticket, c.lanes) {
			return false
		}
	}
	if !fits(&anyTicket, s.anyValue()) {
		return false
	}
	for lane := range n.unsent.all() { // which are strays, each sent with the others of its ticket
		if at, _ := s.strays.find(lane); n.unsent.has(lane) {
			ticket := s.strays.lanes[at].ticket()
			clear(n.scratch)
			for _, a := range s.strays.lanes[at:] {
				if a.ticket() == ticket {
					n.scratch.add(a.lane())
				}
			}
			if !fits(&s.strays.tickets[ticket], n.scratch) {
				return false
			}
		}
	}
	return true
}

// sendAuth sends those of some lanes that are in n.unsent, and takes them out.
func (n *Node) sendAuth(st *stream, q int, seq uint64, ticket *wire.Ticket, lanes, known laneSet) {
	news := uint64(0)
	for i := range lanes {
		due := lanes[i] & n.unsent[i]
		n.scratch[i], n.unsent[i], known[i], news = due, n.unsent[i]&^due, known[i]|due, news|due
	}
	if news != 0 {
		n.writer.Auth(st.source, seq, ticket, n.links[q].toWire(n.scratch))
		n.sent.Auths++
	}
}

// sendFigures passes on the figures that neither end's own floor stands for,
// one record for each distinct figure. While its own floor stands still, a node does
// so no faster than a true one can rise, or a liar's could fill the links round it.
func (n *Node) sendFigures(st *stream, q int) {
	l, p := &n.links[q], &st.peers[q]
	if p.owedFigures.empty() {
		return
	}
	due := n.unsent.both(n.owedFigures(p), l.wanted)
	if p.figuresOver == st.floor && n.now < p.figuresAt && !due.empty() {
		n.holdBack(st)
		return
	}
	for !due.empty() && !n.writer.Full() {
		var figure uint64
		clear(n.scratch)
		for lane := range due.all() {
			if st.figures[lane] > max(st.floor, p.floor) {
				if figure = cmp.Or(figure, st.figures[lane]); figure != st.figures[lane] {
					continue
				}
				n.scratch.add(lane)
			}
			due.remove(lane)
			p.owedFigures.remove(lane)
		}
		if figure != 0 {
			n.writer.Floor(st.source, figure, l.toWire(n.scratch))
			if n.sent.Floors++; !n.writer.Full() {
				p.figuresOver, p.figuresAt = st.floor, n.now+min(n.pace.cost*time.Duration(n.limits.Stride()), time.Second)
			}
		}
	}
}

// sendHave reports progress when prompted, every half window, and on every new
// floor: even a neighbour that is not behind it carries it round the borders.
func (n *Node) sendHave(st *stream, p *peer, prompt bool) {
	step := uint64(max(p.told.slots/2, 1))
	if prompt || p.freed >= p.told.bytes/2 {
		step = 1
	}
	if floor := n.announcedFloor(st); st.next-p.toldNext >= step || floor > p.toldFloor {
		n.writer.Have(st.source, st.next, floor)
		n.sent.Haves++
		p.toldNext, p.toldFloor, p.freed = st.next, floor, 0
	}
}

func (n *Node) sendControl(r wire.Record) {
	n.writer.Record(&r)
	n.sent.Controls++
}
