package sim

import (
	"slices"
	"time"

	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/zones"
)

// A node is one simulated process, with the disk and the links that outlast it.
type node struct {
	view      zones.View
	log       *memoryLog
	ends      []*end
	source    *source // nil if it publishes nothing
	adversary Adversary
	liar      bool // now or at any other time
	released  bool

	dead, killed, evicted bool
	crashes               int // the random restarts that it is in
	paused                bool
	pauses                int
	backlog               []func() // what reached it while paused

	core     *protocol.Node // nil while it is down
	endpoint protocol.Endpoint
	booted   time.Duration // its clock counts from here, as a process's does
	turning  bool
	wake     time.Duration

	kept               protocol.Healing // as the daemon keeps it over a restart
	healed, everHealed uint64           // a bit for each link
	counted            uint64           // those that have counted as progress
	faults             int              // since the world had so many
}

func (n *node) running() bool { return n.core != nil && !n.paused }

func (w *world) build() {
	shared := map[string]zones.Zone{} // one copy of each, however many borders' nodes hold it
	for self := range zones.Node(w.Topology.Nodes()) {
		n := &node{view: zones.ViewOf(w.Topology, self), log: newMemoryLog(w, self), adversary: w.Byzantine[self]}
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
		w.nodes = append(w.nodes, n)
	}
	for _, n := range w.liars() {
		w.nodes[n].liar = true
	}
	for _, n := range w.Released {
		w.nodes[n].released = true
	}
	for _, n := range w.Dead {
		w.nodes[n].dead = true
	}
	for _, n := range w.nodes {
		for q, neighbour := range n.view.Neighbours {
			far := w.nodes[neighbour]
			n.ends[q].far = far.ends[slices.Index(far.view.Neighbours, n.view.Self)]
		}
	}
	for _, n := range w.nodes {
		w.start(n)
	}
}

// start boots a node, unless it runs already or something keeps it down.
func (w *world) start(n *node) {
	if n.core != nil || n.dead || n.killed || n.crashes > 0 {
		return
	}
	n.core, n.booted = protocol.New(n.view, w.Limits, n.log), w.agenda.now
	w.startHealing(n)
	if w.OnBoot != nil {
		w.OnBoot(n.view.Self, n.core, n.log)
	}
	if n.endpoint = n.core; n.adversary != nil {
		n.endpoint = n.adversary.Wrap(n.core, n.view, w.Limits)
	}
	w.connectAll(n)
	w.turn(n)
}

// crash ends a node's process at once.
func (w *world) crash(n *node) {
	if n.core == nil {
		return
	}
	w.count(n)
	w.noteHealed(n)
	n.kept = n.core.Healing()
	n.core, n.endpoint, n.paused, n.backlog, n.wake, n.healed = nil, nil, false, nil, 0, 0
	n.log.loseUnsynced()
	for _, e := range n.ends {
		w.disconnect(e)
	}
}

// tell has a node take something in: now, or when it is resumed.
func (w *world) tell(n *node, do func()) {
	if n.paused {
		n.backlog = append(n.backlog, do)
	} else if n.core != nil {
		do()
		w.turn(n)
	}
}

func (w *world) tick(n *node) { n.endpoint.Tick(w.agenda.now - n.booted) }

// turn has a node publish and send once it has taken in all that arrives at
// this instant, as the daemon's loop does.
func (w *world) turn(n *node) {
	if n.turning {
		return
	}
	n.turning = true
	w.agenda.add(w.agenda.now, func() {
		if n.turning = false; !n.running() {
			return
		}
		w.tick(n)
		if w.noteHealed(n); n.source != nil {
			w.publish(n)
		}
		for _, e := range n.ends {
			w.serve(e)
		}
		if at, due := n.endpoint.Wake(); !due {
			n.wake = 0
		} else if at += n.booted; at != n.wake {
			n.wake = at
			w.agenda.add(at, func() {
				if n.wake == at {
					w.turn(n)
				}
			})
		}
	})
}
