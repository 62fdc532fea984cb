package advice

import "github.com/zonecast/zonecast/zones"

const nobody zones.Node = -1

// A split is one or two nodes that part the network in two. One side is a
// subtree of a depth-first search, and so a run of its numbers.
type split struct {
	wall        [2]zones.Node // the second may be nobody
	root        zones.Node    // of the subtree, next to the first of the wall
	number      []int32       // by node
	first, size int32
	harm        int64
}

// parts reports whether a link between two nodes would go round the wall.
func (s *split) parts(p, q zones.Node) bool {
	inside := func(n zones.Node) bool { return s.number[n] >= s.first && s.number[n] < s.first+s.size }
	return inside(p) != inside(q) && p != s.wall[0] && p != s.wall[1] && q != s.wall[0] && q != s.wall[1]
}

// splitsWithout finds each node that parts a network from which one other is
// missing, by Hopcroft and Tarjan's search. The harm is the pairs that it parts.
func splitsWithout(neighbours [][]zones.Node, missing zones.Node) (splits []split) {
	number, count := make([]int32, len(neighbours)), int32(0)
	var visit func(p zones.Node) (lowest int32)
	visit = func(p zones.Node) int32 {
		count++
		number[p] = count
		lowest := count
		for _, q := range neighbours[p] {
			switch {
			case q == missing:
			case number[q] > 0:
				lowest = min(lowest, number[q])
			default:
				reached := visit(q)
				if lowest = min(lowest, reached); reached >= number[p] {
					splits = append(splits, split{wall: [2]zones.Node{p, missing}, root: q, number: number, first: number[q], size: count - number[q] + 1})
				}
			}
		}
		return lowest
	}
	if missing == 0 {
		visit(1)
	} else {
		visit(0)
	}
	var harmful []split
	for _, s := range splits {
		if s.harm = int64(s.size) * int64(count-1-s.size); s.harm > 0 {
			harmful = append(harmful, s)
		}
	}
	return harmful
}
