package paths_test

import (
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/zonecast/zonecast/internal/paths"
	"github.com/zonecast/zonecast/zones"
)

// smallestCut tries every set of nodes other than the hub, which is node 0.
func smallestCut(neighbours [][]zones.Node, ends []zones.Node, closed zones.Node) int {
	smallest := len(neighbours)
	for cut := uint(0); cut < 1<<len(neighbours); cut += 2 {
		reached := []zones.Node{0}
		for i := 0; i < len(reached); i++ {
			for _, n := range neighbours[reached[i]] {
				if cut>>n&1 == 0 && n != closed && !slices.Contains(reached, n) {
					reached = append(reached, n)
				}
			}
		}
		if !slices.ContainsFunc(ends, func(n zones.Node) bool { return slices.Contains(reached, n) }) {
			smallest = min(smallest, bits.OnesCount(cut))
		}
	}
	return smallest
}

func TestThereAreAsManyPathsAsTheSmallestCutHasNodes(t *testing.T) {
	const nodes = 11
	rng, ends := rand.New(rand.NewPCG(1, 1)), []zones.Node{7, 8, 9, 10}
	for trial := range 1500 {
		neighbours := make([][]zones.Node, nodes)
		for range 10 + trial%20 {
			p, q := zones.Node(rng.IntN(nodes)), zones.Node(rng.IntN(nodes))
			neighbours[p], neighbours[q] = append(neighbours[p], q), append(neighbours[q], p)
		}
		counter, closed := paths.NewCounter(neighbours), zones.Node(1+rng.IntN(nodes-1))
		want := smallestCut(neighbours, ends, closed)
		for _, most := range []int{nodes, 1} {
			if got := counter.Count(0, ends, most, []zones.Node{closed}); got != min(want, most) {
				t.Fatalf("%v without %d: %d paths of at most %d, and a cut of %d", neighbours, closed, got, most, want)
			}
		}
	}
}

func TestAPathIsPushedBackPastAWholeNode(t *testing.T) {
	// The shortest path is 0 1 2 3 4, and blocks both 0 1 5 6 7 8 and 0 9 10 11 3 4.
	neighbours := [][]zones.Node{{1, 9}, {0, 2, 5}, {1, 3}, {2, 4, 11}, {3}, {1, 6}, {5, 7}, {6, 8}, {7}, {0, 10}, {9, 11}, {10, 3}}
	if got := paths.NewCounter(neighbours).Count(0, []zones.Node{4, 8}, 3); got != 2 {
		t.Errorf("%d paths", got)
	}
}
