package analysis

import (
	"iter"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// A network is a topology laid out for speed. It never changes once built, so
// goroutines share it.
type network struct {
	links  []link
	first  []int32 // the links of node n are links[first[n]:first[n+1]]
	guards guards
}

// A link leads to a neighbour, along an axis. A node that is offered a message
// on both axes accepts it: on a lattice, each of two perpendicular neighbours
// lies on the border of every rectangle that guards the step from the other.
// That settles nearly every node without a walk. Other graphs have one axis,
// and a node that no zone can stop starts out as if offered on the other.
type link struct {
	to   zones.Node
	axis mark
}

// guards knows the zones of a network.
type guards interface {
	// prepare is told where a message starts, and which nodes are silent.
	prepare(s *spread, start, mute []zones.Node)
	// authorise reports whether every zone that guards q→p lets the message out.
	authorise(s *spread, q, p zones.Node) bool
	// plainlyAuthorise is a quick authorise that says no when in doubt.
	plainlyAuthorise(s *spread, q, p zones.Node) bool
	// holding yields the zones that have n in their core, the smallest first.
	holding(n zones.Node) iter.Seq[zones.Zone]
}

func networkOf(t zones.Topology) *network {
	if lattice, ok := t.(*zones.Lattice); ok {
		r := newRectangles(lattice)
		return newNetwork(t, r, r.axis)
	}
	return newNetwork(t, listZones(t), func(_, _ zones.Node) mark { return offeredAlong })
}

func newNetwork(t zones.Topology, g guards, axis func(p, q zones.Node) mark) *network {
	const usualDegree = 4
	net := &network{make([]link, 0, usualDegree*t.Nodes()), make([]int32, t.Nodes()+1), g}
	for p := range zones.Node(t.Nodes()) {
		for _, q := range t.Neighbours(p) {
			net.links = append(net.links, link{q, axis(p, q)})
		}
		net.first[p+1] = int32(len(net.links))
	}
	return net
}

func (net *network) nodes() int { return len(net.first) - 1 }

func (net *network) linksOf(n zones.Node) []link { return net.links[net.first[n]:net.first[n+1]] }

// linkTo is the number of p's link to q, or -1.
func (net *network) linkTo(p, q zones.Node) int {
	return slices.IndexFunc(net.linksOf(p), func(l link) bool { return l.to == q })
}
