package analysis

import (
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// Faults is what is wrong with a mesh, and what its nodes have done about it.
// The zero value is a sound mesh that does not heal.
type Faults struct {
	// Byzantine nodes do what they like. Dead nodes take no part, even those
	// that are listed as Byzantine too.
	Byzantine, Dead []zones.Node
	// Cut links carry nothing either way, though their ends may live.
	Cut [][2]zones.Node
	// Heals reports whether a node keeps and relays detours. If it is nil, none
	// does. [Everywhere] makes them all.
	Heals func(zones.Node) bool
	// Healed reports whether p, which heals, has healed round its link to q,
	// be that link up or down. If it is nil, p has done so round exactly its
	// links that are cut or lead to the dead.
	Healed func(p, q zones.Node) bool
	// Widened reports whether the border of the zone of that name walks round such
	// a link. If it is nil, every border does, as they do after heal_lone.
	Widened func(p, q zones.Node, zone string) bool
}

// Everywhere is the [Faults.Heals] of a mesh in which every node heals.
func Everywhere(zones.Node) bool { return true }

// faulty is the nodes to which nothing is promised.
func (f Faults) faulty() []zones.Node { return nodeset.Of(f.Byzantine, f.Dead) }

// conditions are faults laid out for a spread, which never changes them.
type conditions struct {
	// The network lacks the cut links. Each leads back to the node that it
	// leaves, so that links keep their numbers.
	*network
	whole       *network
	liars, dead []zones.Node
	heals       func(zones.Node) bool
	healed      []uint64 // by node, a bit for each link; nil if there is none
	widened     func(p, q zones.Node, zone string) bool
}

func (net *network) under(f Faults) conditions {
	c := conditions{network: net.without(f.Cut), whole: net, dead: nodeset.Of(f.Dead), heals: f.Heals, widened: f.Widened}
	c.liars = nodeset.Minus(nodeset.Of(f.Byzantine), c.dead)
	switch {
	case f.Heals == nil:
	case f.Healed != nil:
		for p := range zones.Node(net.nodes()) {
			for _, l := range net.linksOf(p) {
				if f.Heals(p) && f.Healed(p, l.to) {
					c.heal(p, l.to)
				}
			}
		}
	default:
		for _, q := range c.dead {
			for _, l := range net.linksOf(q) {
				c.heal(l.to, q)
			}
		}
		for _, ends := range f.Cut {
			c.heal(ends[0], ends[1])
			c.heal(ends[1], ends[0])
		}
	}
	return c
}

func (c *conditions) heal(p, q zones.Node) {
	if i := c.whole.linkTo(p, q); i >= 0 && c.heals(p) {
		if c.healed == nil {
			c.healed = make([]uint64, c.nodes())
		}
		c.healed[p] |= 1 << i
	}
}

// holdsBack reports whether a source can be kept from publishing. It keeps close to
// its second most advanced neighbour, unless it has healed round all but one.
func (c *conditions) holdsBack(source zones.Node) bool {
	sure, awaited := 0, 0
	for i, l := range c.linksOf(source) {
		if l.to != source && !nodeset.Has(c.liars, l.to) && !nodeset.Has(c.dead, l.to) {
			sure++
		}
		if c.healed == nil || c.healed[source]>>i&1 == 0 {
			awaited++
		}
	}
	return sure < min(awaited, 2)
}

// severed reports whether any link is cut. The short cuts that spare a walk
// count on whole borders, so they are then not taken.
func (c *conditions) severed() bool { return c.network != c.whole }

func (net *network) without(cut [][2]zones.Node) *network {
	if len(cut) == 0 {
		return net
	}
	rest := &network{slices.Clone(net.links), net.first, net.guards}
	for _, ends := range cut {
		for side, p := range ends {
			if i := net.linkTo(p, ends[1-side]); i >= 0 {
				rest.linksOf(p)[i].to = p
			}
		}
	}
	return rest
}
