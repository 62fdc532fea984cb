package design

import (
	"errors"
	"maps"
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// A Link joins two nodes, the lower first.
type Link [2]zones.Node

// LinkOf returns the link between two nodes.
func LinkOf(p, q zones.Node) Link { return Link{min(p, q), max(p, q)} }

// An Ending is how a run's faults leave the mesh.
type Ending struct {
	// Byzantine nodes have lied at some time. Dead ones, which may have too,
	// end up killed, paused or evicted.
	Byzantine, Dead, Evicted []zones.Node
	Cut                      map[Link]bool
}

// Counts reports whether a node is correct and living.
func (e Ending) Counts(n zones.Node) bool {
	return !nodeset.Has(e.Byzantine, n) && !nodeset.Has(e.Dead, n)
}

// A condition is what the faults so far have done.
type condition struct {
	topology                      zones.Topology
	killed, paused, evicted, lies map[zones.Node]bool
	cut                           map[Link]bool
}

func newCondition(t zones.Topology) *condition {
	return &condition{t, map[zones.Node]bool{}, map[zones.Node]bool{}, map[zones.Node]bool{}, map[zones.Node]bool{}, map[Link]bool{}}
}

func (c *condition) absent(n zones.Node) bool { return c.killed[n] || c.paused[n] || c.evicted[n] }

// aim sets a fault on a node, and on all of its links that it would change.
func (c *condition) aim(f Fault, n zones.Node) Fault {
	f.Node = n
	for _, q := range c.topology.Neighbours(n) {
		if cut := c.cut[LinkOf(n, q)]; f.Do == Cut && !cut || f.Do == Mend && cut {
			f.Peers = append(f.Peers, q)
		}
	}
	return f
}

func (c *condition) allows(f Fault) error {
	isCut := len(f.Peers) > 0 && c.cut[LinkOf(f.Node, f.Peers[0])]
	switch n := f.Node; {
	case f.Do == Cut && (isCut || len(f.Peers) == 0):
		return errors.New("it is already cut")
	case f.Do == Mend && !isCut:
		return errors.New("it has not been cut")
	case f.Do == Resume && !c.paused[n]:
		return errors.New("it is not paused")
	case f.Do == Evict && c.evicted[n]:
		return errors.New("it is already evicted")
	case f.Do == Lie && c.lies[n]:
		return errors.New("it is already Byzantine: combine strategies as forge+stall")
	case c.killed[n] && (f.Do == Kill || f.Do == Pause || f.Do == Lie):
		return errors.New("it has been killed")
	case c.paused[n] && (f.Do == Pause || f.Do == Lie):
		return errors.New("it is paused")
	}
	return nil
}

func (c *condition) apply(f Fault) {
	switch n := f.Node; f.Do {
	case Kill:
		c.killed[n] = true
		delete(c.paused, n)
	case Restart, Resume:
		delete(c.killed, n)
		delete(c.paused, n)
	case Pause:
		c.paused[n] = true
	case Evict:
		c.evicted[n] = true
	case Lie:
		c.lies[n] = true
	case Cut:
		for _, q := range f.Peers {
			c.cut[LinkOf(n, q)] = true
		}
	case Mend:
		for _, q := range f.Peers {
			delete(c.cut, LinkOf(n, q))
		}
	}
}

func (c *condition) ending() Ending {
	nodes := func(set map[zones.Node]bool) []zones.Node { return slices.Sorted(maps.Keys(set)) }
	return Ending{nodes(c.lies), nodeset.Of(nodes(c.killed), nodes(c.paused), nodes(c.evicted)), nodes(c.evicted), c.cut}
}

// Usable reports whether a link can be up just after the fault at an index.
func (r Run) Usable(after int, l Link) bool {
	c := newCondition(r.Topology())
	for _, f := range r.Faults[:after+1] {
		c.apply(f)
	}
	return !c.cut[l] && !c.absent(l[0]) && !c.absent(l[1])
}
