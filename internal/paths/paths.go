// Package paths counts the paths of a network that share no node, which by Menger's
// theorem is the fewest nodes that would cut them all.
package paths

import (
	"slices"

	"github.com/zonecast/zonecast/zones"
)

const nobody zones.Node = -1

// A Counter keeps its working memory between calls, so each goroutine needs its own.
type Counter struct {
	neighbours [][]zones.Node
	nodes      []node
	search     int
	queue      []zones.Node
}

// A search may enter a node, and leave it. It gets from one to the other only where no
// path does yet. Elsewhere it pushes a path back, for that to find another way.
type node struct {
	previous            zones.Node // on the path that uses it
	end, closed         bool
	entered, left       int        // the last search that did
	enteredFrom, leftBy zones.Node // the node that it had left, or entered, just before
}

// NewCounter returns a counter that reads the lists of neighbours anew in every call.
func NewCounter(neighbours [][]zones.Node) *Counter {
	return &Counter{neighbours: neighbours, nodes: make([]node, len(neighbours))}
}

// Count finds up to most paths from a hub to some ends, that share only the hub and
// avoid the closed nodes.
func (c *Counter) Count(hub zones.Node, ends []zones.Node, most int, closed ...[]zones.Node) (found int) {
	for n := range c.nodes {
		c.nodes[n] = node{previous: nobody}
	}
	for _, n := range ends {
		c.nodes[n].end = true
	}
	for _, n := range append(slices.Concat(closed...), hub) {
		c.nodes[n].closed = true
	}
	for found < most && c.addPath(hub) {
		found++
	}
	return found
}

func (c *Counter) addPath(hub zones.Node) bool {
	c.search++
	c.nodes[hub].left, c.queue = c.search, append(c.queue[:0], hub)
	for i := 0; i < len(c.queue); i++ { //nolint:intrange // it grows meanwhile
		from := c.queue[i]
		if from != hub && c.nodes[from].end {
			c.reroute(from, hub)
			return true
		}
		for _, n := range c.neighbours[from] {
			c.enter(n, from)
		}
		c.enter(from, from) // backwards, which frees it
	}
	return false
}

func (c *Counter) enter(n, from zones.Node) {
	at, next := &c.nodes[n], n
	if at.closed || at.entered == c.search {
		return
	}
	if at.entered, at.enteredFrom = c.search, from; at.previous != nobody {
		next = at.previous
	}
	if exit := &c.nodes[next]; exit.left != c.search {
		exit.left, exit.leftBy, c.queue = c.search, n, append(c.queue, next)
	}
}

func (c *Counter) reroute(end, hub zones.Node) {
	for left := end; left != hub; {
		n := c.nodes[left].leftBy
		if left = c.nodes[n].enteredFrom; left == n {
			c.nodes[n].previous = nobody
		} else {
			c.nodes[n].previous = left
		}
	}
}
