package sim

import (
	"bytes"
	"slices"
	"time"

	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// redial is how many link delays a broken link stays down.
const redial = 20

type node struct {
	view     zones.View
	log      *memoryLog
	core     *protocol.Node
	endpoint protocol.Endpoint
	ends     []*end
	down     int // the outages that it is in
	flushing bool
	wake     time.Duration
}

// An end is one side of a link, which keeps its frames in order, as TCP does.
type end struct {
	node    *node
	link    int
	far     *end
	open    bool
	session int // frames of an earlier one are lost
	cuts    int
	arrival time.Duration // of the last frame sent
}

func (w *world) build() {
	shared := map[string]zones.Zone{} // one copy of each, however many borders' nodes hold it
	for self := range zones.Node(w.Topology.Nodes()) {
		n := &node{view: zones.ViewOf(w.Topology, self), log: newMemoryLog(w, self)}
		n.view.MyCtr = slices.Clone(n.view.MyCtr)
		for i, zone := range n.view.MyCtr {
			if _, seen := shared[zone.Name]; !seen {
				shared[zone.Name] = zone
			}
			n.view.MyCtr[i] = shared[zone.Name]
		}
		for q := range n.view.Neighbours {
			n.ends = append(n.ends, &end{node: n, link: q})
		}
		w.boot(n)
		w.nodes = append(w.nodes, n)
	}
	for _, n := range w.nodes {
		for q, neighbour := range n.view.Neighbours {
			far := w.nodes[neighbour]
			n.ends[q].far = far.ends[slices.Index(far.view.Neighbours, n.view.Self)]
			w.agenda.add(0, func() { w.connect(n.ends[q]) })
		}
	}
}

func (w *world) boot(n *node) {
	n.core = protocol.New(n.view, w.Limits, n.log)
	if n.endpoint = n.core; w.Byzantine[n.view.Self] != nil {
		n.endpoint = w.Byzantine[n.view.Self].Wrap(n.core, n.view, w.Limits)
	}
}

func (w *world) connect(e *end) {
	if e.open || e.cuts+e.far.cuts+e.node.down+e.far.node.down > 0 {
		return
	}
	for _, side := range []*end{e, e.far} {
		side.open = true
		side.node.endpoint.Tick(w.agenda.now)
		side.node.endpoint.Open(side.link)
		w.flush(side.node)
	}
}

func (w *world) disconnect(e *end) {
	if !e.open {
		return
	}
	for _, side := range []*end{e, e.far} {
		side.open = false
		side.session++
		side.node.endpoint.Close(side.link)
	}
	w.agenda.add(w.agenda.now+redial*w.MaxDelay, func() { w.connect(e) })
}

// flush has a node send once it has taken in all that arrives at this instant,
// as the daemon's loop does.
func (w *world) flush(n *node) {
	if n.flushing {
		return
	}
	n.flushing = true
	w.agenda.add(w.agenda.now, func() {
		n.flushing = false
		n.endpoint.Tick(w.agenda.now)
		for _, e := range n.ends {
			for more := e.open; more; {
				more = w.send(e)
			}
		}
		if at, due := n.endpoint.Wake(); due && at != n.wake {
			if n.wake = at; w.correct(n.view.Self) {
				w.lastWake = max(w.lastWake, at)
			}
			w.agenda.add(at, func() { w.flush(n) })
		}
	})
}

func (w *world) send(e *end) (sent bool) {
	frame, err := e.node.endpoint.Send(e.link, w.scratch)
	if err != nil {
		w.disconnect(e)
		return false
	}
	if w.scratch = frame; len(frame) == 0 {
		return false
	}
	frame, session := bytes.Clone(frame), e.session
	e.arrival = max(e.arrival, w.agenda.now+w.between(w.MinDelay, w.MaxDelay))
	w.agenda.add(e.arrival, func() {
		if e.session == session {
			w.receive(e.far, frame)
		}
	})
	return true
}

func (w *world) receive(e *end, frame []byte) {
	if !e.node.endpoint.Listening(e.link) {
		return
	}
	body, err := wire.ReadFrame(bytes.NewReader(frame), w.scratch)
	if err == nil {
		err = e.node.endpoint.Receive(e.link, body)
	}
	if err != nil {
		w.result.Malformed++
		w.disconnect(e)
	}
	w.flush(e.node)
}
