package advice

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"github.com/zonecast/zonecast/zones"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

type edge = [2]zones.Node

func graphOf(edges []edge, order int) *zones.Graph {
	var names []string
	for _, e := range edges {
		for len(names) <= int(max(e[0], e[1])) {
			names = append(names, strconv.Itoa(len(names)))
		}
	}
	return must(must(zones.NewGraph(names, edges, nil)).WithOrder(order))
}

// links reads "0-1 1-2".
func links(list string) (edges []edge) {
	for link := range strings.FieldsSeq(list) {
		p, q, _ := strings.Cut(link, "-")
		edges = append(edges, edge{zones.Node(must(strconv.Atoi(p))), zones.Node(must(strconv.Atoi(q)))})
	}
	return edges
}

// backbone grows as a power grid does: each node joins the nearest before it,
// and a third of them also one of the next few. That makes 2.7 links a node,
// and a quarter of the nodes leaves.
func backbone(rng *rand.Rand, nodes, few int) (edges []edge) {
	var at [][2]float64
	for p := range zones.Node(nodes) {
		at = append(at, [2]float64{rng.Float64(), rng.Float64()})
		away := func(q zones.Node) float64 { return math.Hypot(at[p][0]-at[q][0], at[p][1]-at[q][1]) }
		var nearest []zones.Node
		for q := range p {
			if len(nearest) <= few || away(q) < away(nearest[few]) {
				nearest = append(nearest[:min(len(nearest), few)], q)
				slices.SortFunc(nearest, func(a, b zones.Node) int { return cmp.Compare(away(a), away(b)) })
			}
		}
		if p > 0 {
			edges = append(edges, edge{p, nearest[0]})
		}
		if len(nearest) > few && rng.IntN(3) == 0 {
			edges = append(edges, edge{p, nearest[1+rng.IntN(few)]})
		}
	}
	return edges
}

// threeConnected grows from four nodes that are all linked, by steps that keep
// a graph 3-connected (Barnette and Grünbaum): a new link between two nodes, or
// from the middle of a link to a node, or between the middles of two links.
func threeConnected(rng *rand.Rand, nodes int) []edge {
	edges, count := links("0-1 0-2 0-3 1-2 1-3 2-3"), zones.Node(4)
	middle := func(i int) zones.Node {
		edges = append(edges, edge{edges[i][1], count})
		edges[i][1] = count
		count++
		return count - 1
	}
	for int(count) < nodes {
		i, j, p, q := rng.IntN(len(edges)), rng.IntN(len(edges)), zones.Node(rng.IntN(int(count))), zones.Node(rng.IntN(int(count)))
		var added edge
		switch step := rng.IntN(4); {
		case step == 0 && p != q && !slices.Contains(edges, edge{p, q}) && !slices.Contains(edges, edge{q, p}):
			added = edge{p, q}
		case step == 1 && !slices.Contains(edges[i][:], p):
			added = edge{middle(i), p}
		case step > 1 && i != j:
			added = edge{middle(i), middle(j)}
		default:
			continue
		}
		edges = append(edges, added)
	}
	return edges
}

// wheel is a ring round the hub 0.
func wheel(ring zones.Node) (edges []edge) {
	for n := range ring {
		edges = append(edges, edge{0, n + 1}, edge{n + 1, (n+1)%ring + 1})
	}
	return edges
}

// prism is two rings, joined node by node.
func prism(ring zones.Node) (edges []edge) {
	for n := range ring {
		edges = append(edges, edge{n, (n + 1) % ring}, edge{ring + n, ring + (n+1)%ring}, edge{n, ring + n})
	}
	return edges
}
