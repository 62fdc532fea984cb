package zones

import (
	"slices"
	"testing"
)

func TestANodesOwnBorderIsClosedByUpTo64Nodes(t *testing.T) {
	// The way round has a node for each rung but three.
	for rungs, closed := range map[Node]bool{64 + 3: true, 65 + 3: false} {
		graph := must(prism(rungs).WithOrder(1))
		if fragile := graph.Fragile(); (len(fragile) == 0) != closed || len(graph.Uncovered()) > 0 {
			t.Errorf("with %d rungs, %v are fragile and %v uncovered", rungs, fragile, graph.Uncovered())
		}
	}
	if uncovered := must(joined(ringOf(13 + 3)).WithOrder(1)).Uncovered(); len(uncovered) != 16 {
		t.Errorf("where nodes have two links, the limit is 12, and yet only %v are uncovered", uncovered)
	}
}

func TestOnlyANodesOwnBorderMayGoTheLongWayRound(t *testing.T) {
	s := newSurveyor(joined(ringOf(13 + 4)))
	s.wellLinked = true
	for _, core := range [][]Node{{0}, {0, 1}} {
		if _, ok := s.enclose(core, own); ok != (len(core) == 1) {
			t.Errorf("%v has a border: %v", core, ok)
		}
	}
}

func TestALargerZoneIsLeftOutIfOneNodeCouldCutItsBorder(t *testing.T) {
	// A face's border needs both rings, and may have 20 nodes.
	for rungs, faces := range map[Node]int{11: 11, 13: 0} {
		graph := must(prism(rungs).WithOrder(2))
		if got := len(graph.Zones()) - graph.Nodes(); got != faces || len(graph.Fragile()) > 0 {
			t.Errorf("with %d rungs, %d faces have zones, and %v are fragile", rungs, got, graph.Fragile())
		}
	}
}

func TestABorderIsAtMostTwelveMoreThanTwiceTheCoresNeighbours(t *testing.T) {
	// A hub has three spokes to a ring, so the limit is 18.
	for _, c := range []struct {
		between [3]Node // the nodes between the spokes
		want    [3]int  // the border of a spare zone, a wanted one, and a node's own
	}{
		{[3]Node{4, 5, 5}, [3]int{17, 17, 17}},
		{[3]Node{5, 5, 6}, [3]int{0, 13, 19}},
		{[3]Node{7, 7, 9}, [3]int{0, 17, 26}},
		{[3]Node{8, 8, 9}, [3]int{0, 0, 28}},
	} {
		hub := c.between[0] + c.between[1] + c.between[2] + 3
		graph := joined(ringOf(hub), [][2]Node{{hub, 0}, {hub, c.between[0] + 1}, {hub, hub - c.between[2] - 1}})
		var got [3]int
		for i, need := range []need{spare, wanted, own} {
			if zone, ok := newSurveyor(graph).enclose([]Node{hub}, need); ok {
				got[i] = len(zone.Border)
			}
		}
		if got != c.want {
			t.Errorf("with %v between the spokes the borders are %v, want %v", c.between, got, c.want)
		}
	}
}

func TestACoreTakesInUpToTwelveNodesAndHalfTheNetwork(t *testing.T) {
	for _, c := range []struct {
		rungs, tail Node
		taken       bool
	}{{8, 12, true}, {8, 13, false}, {3, 4, true}, {3, 5, false}} {
		root := 2*c.rungs - 1
		graph := must(joined(prism(c.rungs).Edges(), chain(root, root+c.tail)).WithOrder(1))
		if taken := !slices.Contains(graph.Uncovered(), root); taken != c.taken {
			t.Errorf("%+v: got %v", c, taken)
		}
	}
}

func TestFragileNodesCutTheNetworkOrABorder(t *testing.T) {
	for _, c := range []struct{ core, border, want string }{
		{"a", "bcde", "e"},
		{"b", "acde", "e"},
		{"b", "ace", "a e"},
	} {
		graph := must(must(sketch(wheel)).WithZones([]Zone{{Core: letters(c.core), Border: letters(c.border)}}))
		if got := spell(graph, graph.Fragile()); got != c.want {
			t.Errorf("%+v: got %s", c, got)
		}
	}
}

func TestACoreTakesInWhatOneNodeOfItsBorderCouldStarve(t *testing.T) {
	// Node 40 has links to 1 and 21 alone. The way round is too long, so other
	// nodes could cut the border too, though they shut nothing in.
	graph := joined(prism(20).Edges(), [][2]Node{{40, 1}, {40, 21}})
	for _, c := range []struct{ core, want []Node }{
		{[]Node{0, 1}, []Node{0, 1, 40}},
		{[]Node{1}, []Node{1}}, // or a lone liar could lie about its neighbour
	} {
		if zone, ok := newSurveyor(graph).enclose(c.core, wanted); !ok || !slices.Equal(zone.Core, c.want) {
			t.Errorf("the core %v became %v", c.core, zone.Core)
		}
	}
}

func TestAPoorBorderIsAllowedOnlyForANodeInNoOtherZone(t *testing.T) {
	covered := []bool{true, true, false}
	for core, want := range map[string]need{"a": own, "ab": spare, "bc": wanted} {
		if got := needOf(letters(core), covered); got != want {
			t.Errorf("the need of %s is %d, want %d", core, got, want)
		}
	}
}

func TestTheCoresOfOrderTwoAreTheShortestCyclesThroughEachLink(t *testing.T) {
	for edges, want := range map[string][]string{
		"ab bc":                   {"a b", "b c"},
		"ab ac bc bd cd":          {"a b c", "b c d"},
		"ab ac cb ad db":          {"a b c d"},
		"ab bc cd da be ef fa":    {"a b c d", "a b e f"},
		"ab bc cd da be ef fg ga": {"a b c d", "a b e f g"},
		"ab bc cd da be ed":       {"a b c d", "a b d e", "b c d e"},
	} {
		graph := must(sketch(edges))
		var got []string
		for core := range distinct(newSurveyor(graph).cycles) {
			got = append(got, spell(graph, core))
		}
		if slices.Sort(got); !slices.Equal(got, want) {
			t.Errorf("%s: got %q, want %q", edges, got, want)
		}
	}
}
