package sim

import (
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/zonecast/zonecast/zones"
)

// A Fault is something that befalls a node at a set time.
type Fault struct {
	At   time.Duration
	Do   Action
	Node zones.Node
	// Neighbours, if there are any, limit Cut and Mend to the links to them.
	Neighbours []zones.Node
	// Adversary is for Turn.
	Adversary Adversary
}

// An Action is a kind of fault, or the end of one.
type Action string

// The actions. One that would change nothing does nothing.
const (
	// Kill crashes the node. Its neighbours see their links close at once.
	Kill Action = "kill"
	// Restart starts the node from its disk, crashing it first if it runs.
	Restart Action = "restart"
	// Pause stops the node's process. Its neighbours notice after 6 to 8 s.
	Pause Action = "pause"
	// Resume ends a Pause.
	Resume Action = "resume"
	// Cut closes the node's links, and keeps them down.
	Cut Action = "cut"
	// Mend ends a Cut.
	Mend Action = "mend"
	// Evict has the neighbours refuse the node, and heal round it at once.
	Evict Action = "evict"
	// Readmit ends an Evict.
	Readmit Action = "readmit"
	// Turn restarts the node under the fault's Adversary. It counts as
	// Byzantine for the whole execution.
	Turn Action = "turn"
)

var actions = []Action{Kill, Restart, Pause, Resume, Cut, Mend, Evict, Readmit, Turn}

func (f Fault) check(s Scenario) error {
	switch {
	case !slices.Contains(actions, f.Do):
		return fmt.Errorf("the actions are %v", actions)
	case f.At < 0 || f.At > maxTime:
		return errors.New("its time must be from 0 to ten years")
	case (f.Do == Turn) != (f.Adversary != nil):
		return errors.New("turn needs an adversary, and nothing else takes one")
	case len(f.Neighbours) > 0 && f.Do != Cut && f.Do != Mend:
		return errors.New("only cut and mend take neighbours")
	case slices.Contains(s.Dead, f.Node):
		return errors.New("the node is dead for good: kill it at 0s if it is to return")
	}
	for _, q := range f.Neighbours {
		if !slices.Contains(s.Topology.Neighbours(f.Node), q) {
			return fmt.Errorf("%s is not its neighbour", s.Topology.Name(q))
		}
	}
	return nil
}

func (f Fault) covers(e *end) bool {
	return len(f.Neighbours) == 0 || slices.Contains(f.Neighbours, e.far.node.view.Self)
}

func (w *world) changes(f Fault) bool {
	switch n := w.nodes[f.Node]; f.Do {
	case Kill:
		return !n.killed
	case Pause:
		return n.running()
	case Resume:
		return n.paused
	case Cut, Mend:
		return slices.ContainsFunc(n.ends, func(e *end) bool { return f.covers(e) && e.cut != (f.Do == Cut) })
	case Evict, Readmit:
		return n.evicted != (f.Do == Evict)
	}
	return true
}

func (w *world) inflict(f Fault) {
	switch n := w.nodes[f.Node]; f.Do {
	case Kill:
		n.killed = true
		w.crash(n)
	case Turn:
		n.adversary = f.Adversary
		fallthrough
	case Restart:
		n.killed = false
		w.crash(n)
		w.start(n)
	case Pause:
		w.pause(n)
	case Resume:
		w.resume(n)
	case Cut, Mend:
		for _, e := range n.ends {
			if f.covers(e) {
				e.cut, e.far.cut = f.Do == Cut, f.Do == Cut
				w.update(e)
			}
		}
	case Evict, Readmit:
		n.evicted = f.Do == Evict
		for _, e := range n.ends {
			if w.update(e); n.evicted {
				w.tell(e.far.node, func() { e.far.node.core.Evict(e.far.link) })
			}
		}
	}
}

// update brings a link up or down, as the faults now have it.
func (w *world) update(e *end) {
	if e.cut || e.node.evicted {
		w.disconnect(e)
	} else {
		w.connect(e)
	}
}

func (w *world) pause(n *node) {
	n.paused = true
	n.pauses++
	this := n.pauses
	w.planFault(w.agenda.now.Truncate(heartbeatEvery)+maxMissed*heartbeatEvery, func() {
		if n.paused && n.pauses == this {
			for _, e := range n.ends {
				w.disconnect(e)
			}
		}
	})
}

func (w *world) resume(n *node) {
	backlog := n.backlog
	n.paused, n.backlog = false, nil
	for _, do := range backlog {
		do()
	}
	w.connectAll(n)
	w.turn(n)
}

func (w *world) planFault(at time.Duration, do func()) {
	w.expect(at, func() {
		w.faults++
		do()
	})
}

// planFaults spreads the restarts and partitions over the time of publishing.
func (w *world) planFaults() {
	for i, f := range w.Faults {
		w.planFault(f.At, func() {
			if !w.changes(f) {
				w.result.NoEffect = append(w.result.NoEffect, i)
			} else {
				w.inflict(f)
			}
		})
	}
	span := time.Duration(w.Values)*w.Interval + w.redial()
	during := func(begin func() (end func())) {
		w.planFault(w.Start+w.between(0, span), func() {
			w.planFault(w.agenda.now+w.between(0, span/2), begin())
		})
	}
	for range w.Restarts {
		during(w.crashOne)
	}
	for range w.Partitions {
		during(w.partition)
	}
}

func (w *world) crashOne() (restart func()) {
	n := w.nodes[w.random.IntN(len(w.nodes))]
	n.crashes++
	w.crash(n)
	return func() {
		n.crashes--
		w.start(n)
	}
}

// partition cuts the nodes nearest to a random one off from the rest.
func (w *world) partition() (mend func()) {
	size, region := 1+w.random.IntN(len(w.nodes)/2), []*node{w.nodes[w.random.IntN(len(w.nodes))]}
	inside := map[*node]bool{region[0]: true}
	var cut []*end
	for i := 0; i < len(region); i++ {
		for _, e := range region[i].ends {
			switch far := e.far.node; {
			case inside[far]:
			case len(region) < size:
				inside[far], region = true, append(region, far)
			default:
				e.partitions++
				cut = append(cut, e)
				w.disconnect(e)
			}
		}
	}
	return func() {
		for _, e := range cut {
			e.partitions--
			w.connect(e)
		}
	}
}
