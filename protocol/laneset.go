package protocol

import (
	"iter"
	"math/bits"
)

// A lane is a way for one zone's authorisation to travel. The first lanes are
// the borders of myCtr, in its order. A node that heals adds one for each
// detour that it comes to need.
//
// A laneSet is a set of them. All of a node's are equally long, but for some that
// hold only borders.
type laneSet []uint64

func wordsFor(lanes int) int { return (lanes + 63) / 64 }

func (n *Node) noLanes() laneSet { return make(laneSet, wordsFor(n.lanes)) }

func (n *Node) bordersWhere(holds func(z int) bool) laneSet {
	set := make(laneSet, wordsFor(len(n.view.MyCtr)))
	for z := range n.view.MyCtr {
		if holds(z) {
			set.add(z)
		}
	}
	return set
}

func (n *Node) zoneNames(borders laneSet) (names []string) {
	for z := range borders.all() {
		names = append(names, n.view.MyCtr[z].Name)
	}
	return names
}

func (s laneSet) add(lane int)      { s[lane/64] |= 1 << (lane % 64) }
func (s laneSet) remove(lane int)   { s[lane/64] &^= 1 << (lane % 64) }
func (s laneSet) has(lane int) bool { return lane/64 < len(s) && s[lane/64]&(1<<(lane%64)) != 0 }

// resized returns a copy of s for so many lanes, without any beyond them.
func (s laneSet) resized(lanes int) laneSet {
	set := make(laneSet, wordsFor(lanes))
	if copy(set, s); lanes%64 != 0 {
		set[lanes/64] &= 1<<(lanes%64) - 1
	}
	return set
}

// only and both set s, and return it.
func (s laneSet) only(lane int) laneSet {
	clear(s)
	s.add(lane)
	return s
}

func (s laneSet) both(a, b laneSet) laneSet {
	for i := range s {
		s[i] = a[i] & b[i]
	}
	return s
}

func (s laneSet) addAll(others laneSet) {
	for i := range others {
		s[i] |= others[i]
	}
}

func (s laneSet) countWithout(others laneSet) (count int) {
	for i := range s {
		count += bits.OnesCount64(s[i] &^ others[i])
	}
	return count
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
