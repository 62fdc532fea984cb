package zones

import (
	"reflect"
	"slices"
	"strings"
	"testing"
)

// holds reports whether each liar is in a core of liars whose border has none.
func holds(g *Graph, liars ...Node) bool {
	liars = setOf(liars)
	for _, liar := range liars {
		if !slices.ContainsFunc(g.Zones(), func(z Zone) bool {
			return z.InCore(liar) && len(minus(z.Core, liars)) == 0 && len(common(z.Border, liars)) == 0
		}) {
			return false
		}
	}
	return true
}

func TestClustersHoldAnyLiarsThatDoNotPartTheNetwork(t *testing.T) {
	torus := networkOf(torusOf(Size{5, 6}, 1)) // no three nodes part it
	pairs, triples := must(torus.WithClusters(Clusters{Size: 2})), must(torus.WithClusters(Clusters{Size: 3}))
	escaped := 0
	for a := range Node(torus.Nodes()) {
		for b := range a + 1 {
			if !holds(pairs, a, b) {
				t.Fatalf("pairs do not hold %d and %d", a, b)
			}
			for c := range b {
				if !holds(triples, a, b, c) {
					t.Fatalf("triples do not hold %d, %d and %d", a, b, c)
				}
				if !holds(pairs, a, b, c) {
					escaped++
				}
			}
		}
	}
	if escaped == 0 {
		t.Error("pairs held every three liars")
	}
}

func TestClustersAddOnlyWhatTheZonesSoFarLack(t *testing.T) {
	ordered := must(networkOf(torusOf(Size{6, 6}, 1)).WithOrder(3))
	pairs := must(ordered.WithClusters(Clusters{Size: 2}))
	if kept := pairs.Zones()[:len(ordered.Zones())]; !reflect.DeepEqual(kept, ordered.Zones()) {
		t.Error("the zones of order 3 have changed")
	}
	if again := must(pairs.WithClusters(Clusters{Size: 2})); len(again.Zones()) != len(pairs.Zones()) {
		t.Errorf("%d zones became %d", len(pairs.Zones()), len(again.Zones()))
	}
}

func TestPruningLeavesOutThePairsThatOneNodeCanCut(t *testing.T) {
	g := prism(8)
	full, pruned := must(g.WithClusters(Clusters{Size: 2})), must(g.WithClusters(Clusters{Size: 2, Pruned: true}))
	if len(full.Fragile()) == 0 || len(pruned.Fragile()) > 0 || len(pruned.Uncovered()) > 0 {
		t.Errorf("fragile: %v, and %v when pruned; uncovered: %v", full.Fragile(), pruned.Fragile(), pruned.Uncovered())
	}
}

func TestClustersStopAtTheLimitOnBordersAndKeepTheSmallest(t *testing.T) {
	var edges [][2]Node
	for p := range Node(24) {
		for q := range p {
			edges = append(edges, [2]Node{p, q})
		}
	}
	g := must(joined(edges).WithClusters(Clusters{Size: 3}))
	if len(g.MyCtr(23)) != MaxMyCtr || !holds(g, 22, 23) || !holds(g, 0, 1, 2) || holds(g, 21, 22, 23) {
		t.Errorf("%d zones, and %d borders at the last node", len(g.Zones()), len(g.MyCtr(23)))
	}
}

func TestClustersOfNoLiarsOrTooManyAreRefused(t *testing.T) {
	for _, size := range []int{0, maxCluster + 1} {
		if _, err := prism(4).WithClusters(Clusters{Size: size}); err == nil || !strings.Contains(err.Error(), "choose 1 to") {
			t.Errorf("size %d: %v", size, err)
		}
	}
}

func TestFirmClustersKeepOnlyTheLargerZonesThatNoTwoNodesCut(t *testing.T) {
	// Each square of a torus has a ring for its border. The leaf is in no zone but its neighbour's.
	torus := networkOf(torusOf(Size{7, 7}, 1))
	g := must(must(joined(torus.Edges(), [][2]Node{{0, 49}}).WithOrder(3)).WithClusters(Clusters{Size: 2, Firm: true}))
	if slices.ContainsFunc(g.Zones(), func(z Zone) bool { return len(z.Core) > 2 }) || len(g.Uncovered()) > 0 {
		t.Errorf("a square is left, or %v is in no zone", g.Uncovered())
	}
	kings := torus.Edges() // with diagonals, and links of two steps, borders are thick
	for p := range Node(49) {
		for _, step := range [][2]Node{{1, 1}, {1, 6}, {0, 2}, {2, 0}} {
			kings = append(kings, [2]Node{p, (p/7+step[0])%7*7 + (p+step[1])%7})
		}
	}
	ordered := must(joined(kings).WithOrder(2))
	if firm := must(ordered.WithClusters(Clusters{Size: 2, Firm: true})); !reflect.DeepEqual(firm.Zones()[:len(ordered.Zones())], ordered.Zones()) {
		t.Error("a zone with a thick border was left out")
	}
}
