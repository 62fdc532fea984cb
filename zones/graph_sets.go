package zones

import (
	"cmp"
	"math/bits"
	"slices"
)

// A set of nodes is a slice in ascending order, as in a Zone.

func setOf(lists ...[]Node) []Node {
	nodes := slices.Concat(lists...)
	slices.Sort(nodes)
	return slices.Clip(slices.Compact(nodes))
}

func has(set []Node, n Node) bool {
	_, found := slices.BinarySearch(set, n)
	return found
}

// with adds n to set, in place.
func with(set []Node, n Node) []Node {
	if i, found := slices.BinarySearch(set, n); !found {
		return slices.Insert(set, i, n)
	}
	return set
}

// adding returns a new set, with a few more nodes.
func adding(set, few []Node) []Node {
	set = append(make([]Node, 0, len(set)+len(few)), set...)
	for _, n := range few {
		set = with(set, n)
	}
	return set
}

func minus(set, other []Node) []Node {
	rest := make([]Node, 0, len(set))
	for _, n := range set {
		for len(other) > 0 && other[0] < n {
			other = other[1:]
		}
		if len(other) == 0 || other[0] != n {
			rest = append(rest, n)
		}
	}
	return rest
}

func common(set, other []Node) []Node { return minus(set, minus(set, other)) }

// rim is the nodes outside set that have a neighbour in it.
func (g *Graph) rim(set []Node) []Node {
	var rim []Node
	for _, q := range set {
		rim = append(rim, g.neighbours[q]...)
	}
	slices.Sort(rim)
	return minus(slices.Compact(rim), set)
}

// An index finds nodes in a set by hashing. Borders are searched so often that
// bisection would take most of the time spent on zones.
type index struct {
	set   []Node
	slots []int32 // places in the set, counted from 1; at most a quarter are taken
}

func indexOf(set []Node) index {
	x := index{set, make([]int32, 4<<bits.Len(uint(len(set))))}
	for i, n := range set {
		x.slots[x.slot(n)] = int32(i + 1)
	}
	return x
}

func (x index) slot(n Node) int {
	const golden = 0x9e3779b97f4a7c15
	at := int(uint64(n)*golden>>33) & (len(x.slots) - 1)
	for x.slots[at] != 0 && x.set[x.slots[at]-1] != n {
		at = (at + 1) & (len(x.slots) - 1)
	}
	return at
}

func (x index) find(n Node) (place int, found bool) {
	place = int(x.slots[x.slot(n)]) - 1
	return place, place >= 0
}

// pieces splits set into its connected parts, smallest first.
func (g *Graph) pieces(set []Node) [][]Node {
	var pieces [][]Node
	in, pieceOf, queue := indexOf(set), make([]int32, len(set)), make([]Node, 0, len(set)) // pieces count from 1
	for first := range set {
		if pieceOf[first] != 0 {
			continue
		}
		start := len(queue)
		pieceOf[first], queue = int32(len(pieces)+1), append(queue, set[first])
		for next := start; next < len(queue); next++ {
			for _, p := range g.neighbours[queue[next]] {
				if i, inSet := in.find(p); inSet && pieceOf[i] == 0 {
					pieceOf[i], queue = pieceOf[first], append(queue, p)
				}
			}
		}
		pieces = append(pieces, queue[start:start:len(queue)])
	}
	for i, n := range set { // which sorts each piece in its place
		pieces[pieceOf[i]-1] = append(pieces[pieceOf[i]-1], n)
	}
	slices.SortStableFunc(pieces, func(a, b []Node) int { return cmp.Compare(len(a), len(b)) })
	return pieces
}

// cutNodes lists the nodes without which a connected set would fall apart, by
// Hopcroft and Tarjan's depth-first search.
func (g *Graph) cutNodes(set []Node) []Node {
	var cuts []Node
	in, depths := indexOf(set), make([]int, len(set))
	var visit func(i, depth int) (highest int)
	visit = func(i, depth int) int {
		depths[i] = depth
		highest, hanging := depth, 0
		for _, p := range g.neighbours[set[i]] {
			switch j, inSet := in.find(p); {
			case inSet && depths[j] > 0:
				highest = min(highest, depths[j])
			case inSet:
				reached := visit(j, depth+1)
				if highest = min(highest, reached); reached >= depth {
					hanging++
				}
			}
		}
		// All else hangs from the root, which cuts only between two branches.
		if hanging > 1 || hanging == 1 && depth > 1 {
			cuts = with(cuts, set[i])
		}
		return highest
	}
	if len(set) > 0 {
		visit(0, 1)
	}
	return cuts
}
