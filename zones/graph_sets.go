package zones

import (
	"cmp"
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

func minus(set, other []Node) []Node {
	return slices.DeleteFunc(slices.Clone(set), func(n Node) bool { return has(other, n) })
}

func common(set, other []Node) []Node { return minus(set, minus(set, other)) }

// rim is the nodes outside set that have a neighbour in it.
func (g *Graph) rim(set []Node) []Node {
	var rim []Node
	for _, q := range set {
		for _, p := range g.neighbours[q] {
			if !has(set, p) {
				rim = append(rim, p)
			}
		}
	}
	return setOf(rim)
}

// pieces splits set into its connected parts, smallest first.
func (g *Graph) pieces(set []Node) [][]Node {
	var pieces [][]Node
	seen := make([]bool, len(set))
	for first := range set {
		if seen[first] {
			continue
		}
		seen[first] = true
		piece := []Node{set[first]}
		for next := 0; next < len(piece); next++ {
			for _, p := range g.neighbours[piece[next]] {
				if i, inSet := slices.BinarySearch(set, p); inSet && !seen[i] {
					seen[i], piece = true, append(piece, p)
				}
			}
		}
		slices.Sort(piece)
		pieces = append(pieces, piece)
	}
	slices.SortStableFunc(pieces, func(a, b []Node) int { return cmp.Compare(len(a), len(b)) })
	return pieces
}

// cutNodes lists the nodes without which a connected set would fall apart, by
// Hopcroft and Tarjan's depth-first search.
func (g *Graph) cutNodes(set []Node) []Node {
	var cuts []Node
	depths := make([]int, len(set))
	var visit func(i, depth int) (highest int)
	visit = func(i, depth int) int {
		depths[i] = depth
		highest, hanging := depth, 0
		for _, p := range g.neighbours[set[i]] {
			switch j, inSet := slices.BinarySearch(set, p); {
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
