package sim

import (
	"bytes"
	"time"

	"github.com/zonecast/zonecast/wire"
)

const (
	// frameOverhead is what yamux and Noise add to a frame.
	frameOverhead = 12 + 18
	// The daemon beats this often, and drops a link at the fourth beat without
	// a word from the neighbour.
	heartbeatEvery = 2 * time.Second
	maxMissed      = 4
)

// An end is one side of a link, which keeps its frames in order, as TCP does.
type end struct {
	node    *node
	link    int
	far     *end
	open    bool
	session int // frames of an earlier one are lost

	cut        bool
	partitions int // the random ones that it is in
	refused    bool

	free    time.Duration // when the last frame will have been sent
	arrival time.Duration // and when it will arrive
}

// blocked reports whether a fault keeps the link down.
func (e *end) blocked() bool {
	blocks := func(e *end) bool { return e.cut || e.partitions > 0 || !e.node.running() || e.node.evicted }
	return blocks(e) || blocks(e.far)
}

// redial is how long a broken link stays down.
func (w *world) redial() time.Duration { return max(20*w.MaxDelay, 50*time.Millisecond) }

func (w *world) timeToSend(size int) time.Duration {
	if w.Bandwidth == 0 {
		return 0
	}
	return time.Duration(float64(8*size) / float64(w.Bandwidth) * float64(time.Second))
}

func (w *world) connectAll(n *node) {
	for _, e := range n.ends {
		w.connect(e)
	}
}

func (w *world) connect(e *end) {
	if e.open || e.blocked() || e.refused || e.far.refused {
		return
	}
	for _, side := range []*end{e, e.far} {
		side.open, side.free, side.arrival = true, 0, 0
		w.tick(side.node)
		greet(side)
		side.node.endpoint.Open(side.link)
		w.turn(side.node)
	}
}

func (w *world) disconnect(e *end) {
	if !e.open {
		return
	}
	for _, side := range []*end{e, e.far} {
		side.open = false
		side.session++
		w.tell(side.node, func() {
			w.tick(side.node)
			side.node.endpoint.Close(side.link)
		})
	}
	w.agenda.add(w.agenda.now+w.redial(), func() { w.connect(e) })
}

// serve is a link's share of its node's turn. A frame is asked for only when
// the link can take it.
func (w *world) serve(e *end) {
	liar, canRefuse := e.node.endpoint.(interface{ Refuses(link int) bool })
	if refused := canRefuse && liar.Refuses(e.link); refused != e.refused {
		if e.refused = refused; refused {
			w.disconnect(e)
		} else {
			w.connect(e)
		}
	}
	for e.open && e.free <= w.agenda.now {
		frame, err := e.node.endpoint.Send(e.link, w.scratch)
		if err != nil {
			w.disconnect(e)
		} else if w.scratch = frame; len(frame) == 0 {
			return
		} else {
			w.carry(e, bytes.Clone(frame))
		}
	}
}

func (w *world) carry(e *end, frame []byte) {
	if e.free = w.agenda.now + w.timeToSend(len(frame)+frameOverhead); e.free > w.agenda.now {
		w.agenda.add(e.free, func() { w.turn(e.node) })
	}
	e.arrival = max(e.arrival, e.free+w.between(w.MinDelay, w.MaxDelay))
	session := e.session
	w.agenda.add(e.arrival, func() { w.receive(e.far, session, frame) })
}

func (w *world) receive(e *end, session int, frame []byte) {
	switch n := e.node; {
	case e.session != session:
	case n.paused:
		n.backlog = append(n.backlog, func() { w.receive(e, session, frame) })
	case n.endpoint.Listening(e.link):
		body, err := wire.ReadFrame(bytes.NewReader(frame), w.scratch)
		if err == nil {
			err = n.endpoint.Receive(e.link, body)
		}
		if err != nil {
			if w.result.Malformed++; w.OnMalformed != nil {
				w.OnMalformed(n.view.Self, e.link)
			}
			w.disconnect(e)
		}
		w.turn(n)
	}
}
