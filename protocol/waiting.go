package protocol

import (
	"maps"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// A Waiter is a value that a neighbour has offered for a source's next slot.
type Waiter struct {
	From  zones.Node
	Value []byte
	// Missing names the guarding zones that have not authorised it. With
	// none, only the rate limit or a pause holds it back.
	Missing []string
}

// Sources lists, in order, those that the node has heard of.
func (n *Node) Sources() []zones.Node { return slices.Sorted(maps.Keys(n.streams)) }

// Waiting says why a source has got no further: what waits in slot next, and
// for which zones.
func (n *Node) Waiting(source zones.Node) []Waiter {
	st := n.streams[source]
	if st == nil || st.slot(st.next) == nil {
		return nil
	}
	s := st.slot(st.next)
	var waiters []Waiter
	for q, l := range n.links {
		for c := &s.first; c != nil; c = c.other {
			if c.from.has(q) {
				value := append([]byte{}, c.value()...)
				waiters = append(waiters, Waiter{l.neighbour, value, n.missing(s, c, st.peers[q].guards)})
			}
		}
	}
	return waiters
}

func (n *Node) missing(s *slot, c *claim, guards laneSet) []string {
	for i := range guards {
		n.scratch[i] = s.lacks(c, guards, i)
	}
	return n.zoneNames(n.scratch[:len(guards)])
}
