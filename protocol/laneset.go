package protocol

import (
	"iter"
	"math/bits"

	"github.com/zonecast/zonecast/zones"
)

// A lane is a way for one zone's authorisation to travel. The first lanes are
// the borders of myCtr, in its order. A node that heals adds one for each
// detour that it comes to need.
//
// A laneSet is a set of them. Except for guards, which hold only borders, all
// of a node's are equally long.
type laneSet []uint64

func wordsFor(lanes int) int { return (lanes + 63) / 64 }

func (n *Node) noLanes() laneSet { return make(laneSet, wordsFor(n.lanes)) }

func (n *Node) bordersWhere(holds func(zones.Zone) bool) laneSet {
	set := make(laneSet, wordsFor(len(n.view.MyCtr)))
	for z, zone := range n.view.MyCtr {
		if holds(zone) {
			set.add(z)
		}
	}
	return set
}

func (s laneSet) add(lane int)      { s[lane/64] |= 1 << (lane % 64) }
func (s laneSet) remove(lane int)   { s[lane/64] &^= 1 << (lane % 64) }
func (s laneSet) has(lane int) bool { return lane/64 < len(s) && s[lane/64]&(1<<(lane%64)) != 0 }

// widened returns a copy of s that is some words long.
func (s laneSet) widened(words int) laneSet {
	wide := make(laneSet, words)
	copy(wide, s)
	return wide
}

func (s laneSet) empty() bool {
	for _, word := range s {
		if word != 0 {
			return false
		}
	}
	return true
}

func (s laneSet) all() iter.Seq[int] {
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

// A linkSet has a bit for each of a node's links.
type linkSet uint64

func (s *linkSet) add(q int)     { *s |= 1 << q }
func (s *linkSet) remove(q int)  { *s &^= 1 << q }
func (s linkSet) has(q int) bool { return s&(1<<q) != 0 }

func (s linkSet) all() iter.Seq[int] {
	return func(yield func(int) bool) {
		for s != 0 && yield(bits.TrailingZeros64(uint64(s))) {
			s &= s - 1
		}
	}
}
