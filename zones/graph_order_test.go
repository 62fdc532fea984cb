package zones

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
)

func networkOf(topology Topology) *Graph {
	var names []string
	var edges [][2]Node
	for p := range Node(topology.Nodes()) {
		names = append(names, topology.Name(p))
		for _, q := range topology.Neighbours(p) {
			edges = append(edges, [2]Node{p, q})
		}
	}
	return must(NewGraph(names, edges, nil))
}

// outlines is a topology's zones without their names and order.
func outlines(topology Topology) map[string]bool {
	all := make(map[string]bool)
	for n := range Node(topology.Nodes()) {
		for _, zone := range topology.MyCtr(n) {
			all[spell(topology, zone.Core)+" | "+spell(topology, zone.Border)] = true
		}
	}
	return all
}

func TestZonesGeneratedOnATorusAreThePapersSquares(t *testing.T) {
	for order := 1; order <= 4; order++ {
		torus := torusOf(Size{9, 10}, order)
		graph := must(networkOf(torus).WithOrder(order))
		if !maps.Equal(outlines(graph), outlines(torus)) || len(graph.Zones()) != order*torus.Nodes() {
			t.Errorf("at order %d, the %d zones are not the squares", order, len(graph.Zones()))
		}
	}
}

func TestGeneratedZonesMeetTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(2, 0))
	for range 100 {
		graph := must(randomGraph(random, 2+random.IntN(30)).WithOrder(1 + random.IntN(maxGraphOrder)))
		if len(graph.Zones()) == 0 {
			t.Fatalf("%v has no zones", graph.Edges())
		}
		checkZones(t, graph)
	}
}

func TestGeneratedZones(t *testing.T) {
	for _, c := range []struct {
		about, edges string
		order        int
		want         string
	}{
		{"a border goes the long way round", "ab bc cd de ef fa", 1, "a | b c d e f"},
		{"a border is closed into a ring", "ab ac bd dc be ec ef", 1, "a | b c d e"},
		{"a core takes in the leaf behind it", wheel, 1, "e f | a b c d"},
		{"triangles on one edge are one face", "ab ac bc ad bd ce de ef", 2, "a b c d | e"},
	} {
		if got := outlines(must(must(sketch(c.edges)).WithOrder(c.order))); !got[c.want] {
			t.Errorf("%s: %q is not among %q", c.about, c.want, slices.Sorted(maps.Keys(got)))
		}
	}
}

func TestNoZoneHoldsTheNodeThatJoinsTwoHalves(t *testing.T) {
	graph := must(must(sketch("ab bc ca ad bd cd de df dg ef fg ge")).WithOrder(1))
	if got := spell(graph, graph.Uncovered()); got != "d" {
		t.Errorf("uncovered nodes are %q, want d", got)
	}
}

func TestCutNodesAreThoseThatSplitASet(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 0))
	for range 200 {
		graph := randomGraph(random, 2+random.IntN(12))
		all := reach(graph, 0, func(Node) bool { return true })
		want := slices.DeleteFunc(slices.Clone(all), func(cut Node) bool {
			return len(reach(graph, (cut+1)%Node(len(all)), func(n Node) bool { return n != cut })) == len(all)-1
		})
		if got := graph.cutNodes(all); !slices.Equal(got, want) {
			t.Fatalf("%v has cut nodes %v, want %v", graph.Edges(), got, want)
		}
	}
}

func TestGenerationStopsWhenItsEffortIsSpent(t *testing.T) {
	s := newSurveyor(networkOf(torusOf(Size{9, 9}, 1)))
	s.effort = maxEffort - 5000
	if zones := slices.Collect(s.generate(3)); len(zones) == 0 || len(zones) >= s.Nodes() || !s.exhausted() {
		t.Errorf("got %d zones, want some of the first order's", len(zones))
	}
}

func TestOrdersOutOfRangeAreRefused(t *testing.T) {
	for _, order := range []int{-1, 0, maxGraphOrder + 1} {
		_, err := must(sketch(wheel)).WithOrder(order)
		checkRefusal(t, err, fmt.Sprint("choose 1 to ", maxGraphOrder))
	}
}
