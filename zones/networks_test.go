package zones

import "slices"

// chain links the nodes from first to last in a row.
func chain(first, last Node) (edges [][2]Node) {
	for n := first; n < last; n++ {
		edges = append(edges, [2]Node{n, n + 1})
	}
	return edges
}

// joined is the graph of some lists of edges.
func joined(edges ...[][2]Node) *Graph {
	all, last := slices.Concat(edges...), Node(0)
	for _, edge := range all {
		last = max(last, edge[0], edge[1])
	}
	return must(NewGraph(numbered(int(last)+1), all, nil))
}

func ringOf(nodes Node) [][2]Node { return append(chain(0, nodes-1), [2]Node{nodes - 1, 0}) }

// bush hangs some nodes, numbered from first, below a root and 32 to a parent.
func bush(root, first, nodes Node) (edges [][2]Node) {
	for i := range nodes {
		parent := root
		if i >= 32 {
			parent = first + i/32 - 1
		}
		edges = append(edges, [2]Node{parent, first + i})
	}
	return edges
}

// prism is two rings, with a rung between each pair of nodes. It is 3-connected.
func prism(rungs Node) *Graph {
	var edges [][2]Node
	for n := range rungs {
		next := (n + 1) % rungs
		edges = append(edges, [2]Node{n, next}, [2]Node{rungs + n, rungs + next}, [2]Node{n, rungs + n})
	}
	return joined(edges)
}
