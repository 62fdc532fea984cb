package protocol

import (
	"iter"
	"math/bits"

	"github.com/zonecast/zonecast/zones"
)

// A zoneSet is a set of indices into myCtr. All of a node's are equally long.
type zoneSet []uint64

func (n *Node) noZones() zoneSet { return make(zoneSet, (len(n.view.MyCtr)+63)/64) }

func (n *Node) zonesWhere(holds func(zones.Zone) bool) zoneSet {
	set := n.noZones()
	for z, zone := range n.view.MyCtr {
		if holds(zone) {
			set.add(z)
		}
	}
	return set
}

func (s zoneSet) add(z int)      { s[z/64] |= 1 << (z % 64) }
func (s zoneSet) remove(z int)   { s[z/64] &^= 1 << (z % 64) }
func (s zoneSet) has(z int) bool { return s[z/64]&(1<<(z%64)) != 0 }

func (s zoneSet) empty() bool {
	for _, word := range s {
		if word != 0 {
			return false
		}
	}
	return true
}

func (s zoneSet) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for i, word := range s {
			for ; word != 0; word &= word - 1 {
				if !yield(64*i + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}
