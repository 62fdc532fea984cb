package advice

import (
	"flag"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

var long = flag.Int("long", 1, "multiplies the number of random graphs")

// harmOf tries every node as the only fault against every source. It counts
// the nodes that are unserved, and names those that fool and starve them.
func harmOf(g *zones.Graph) (unserved int, fooling, cutting []string) {
	a := analysis.New(g)
	for fault := range zones.Node(g.Nodes()) {
		var fools, starves bool
		for _, source := range nodeset.Minus(nodeset.All(g), []zones.Node{fault}) {
			o := a.Exact(source, []zones.Node{fault})
			unserved, fools, starves = unserved+len(o.Unserved), fools || len(o.Fooled) > 0, starves || len(o.Starved) > 0
		}
		if fools {
			fooling = append(fooling, g.Name(fault))
		}
		if starves {
			cutting = append(cutting, g.Name(fault))
		}
	}
	return unserved, fooling, cutting
}

func TestOneFaultIsHarmlessOnA3ConnectedGraph(t *testing.T) {
	check := func(edges []edge, order int) {
		g := graphOf(edges, order)
		if unserved, fooling, cutting := harmOf(g); unserved > 0 {
			t.Fatalf("at order %d on %v, %v fool others and %v starve them", order, edges, fooling, cutting)
		}
		if words := Weaknesses(g).String(); words != "" {
			t.Fatalf("at order %d on %v: %s", order, edges, words)
		}
	}
	for order := 1; order <= 6; order++ {
		check(links("0-4 0-3 0-2 1-5 1-7 1-3 2-6 2-5 3-6 4-6 4-7 5-7"), order)
	}
	check(wheel(zones.MaxNeighbours), 3)
	check(prism(20), 3)
	rng := rand.New(rand.NewPCG(1, 0))
	for range 60 * *long {
		check(threeConnected(rng, 5+rng.IntN(25)), 1+rng.IntN(6))
	}
}

func TestWeakNodesAreNamedWhereABorderWouldBeTooLong(t *testing.T) {
	g := graphOf(prism(80), 1)
	if starved := analysis.New(g).Exact(0, []zones.Node{90}).Starved; len(starved) == 0 {
		t.Fatal("node 90 starves nobody")
	}
	if w := Weaknesses(g); !slices.Contains(w.Cutting, "90") {
		t.Errorf("got %v", w)
	}
}

func TestWeakNodesAreExactlyThoseThatDoHarmAlone(t *testing.T) {
	rng, unchecked, others := rand.New(rand.NewPCG(2, 0)), 0, 0
	for range 40 * *long {
		g := graphOf(backbone(rng, 2+rng.IntN(40), 3), 1+rng.IntN(3))
		_, fooling, cutting := harmOf(g)
		w := Weaknesses(g)
		if !slices.Equal(must(nodeset.Parse(g, slices.Concat(w.Unchecked, w.Fooling))), must(nodeset.Parse(g, fooling))) || !slices.Equal(w.Cutting, cutting) {
			t.Fatalf("%v: got %+v, want %v and %v", g.Edges(), *w, fooling, cutting)
		}
		unchecked, others = unchecked+len(w.Unchecked), others+len(w.Fooling)
	}
	if unchecked == 0 || others == 0 {
		t.Errorf("%d nodes lie unchecked, and %d others fool some", unchecked, others)
	}
}

func TestTheLinksToAddHelpMoreThanRandomOnes(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 0))
	var before, advised, random int
	for range 10 * *long {
		edges := backbone(rng, 30, 4)
		g := graphOf(edges, 3)
		harmWith := func(added []edge) int {
			unserved, _, _ := harmOf(graphOf(slices.Concat(edges, added), 3))
			return unserved
		}
		var chosen, drawn []edge
		for _, link := range Weaknesses(g).Links {
			p, q := must(g.Parse(link[0])), must(g.Parse(link[1]))
			if slices.Contains(g.Neighbours(p), q) {
				t.Fatalf("%v is a link already", link)
			}
			ends := rng.Perm(g.Nodes())
			chosen, drawn = append(chosen, edge{p, q}), append(drawn, edge{zones.Node(ends[0]), zones.Node(ends[1])})
		}
		before, advised, random = before+harmWith(nil), advised+harmWith(chosen), random+harmWith(drawn)
	}
	t.Logf("unserved: %d as given, %d with the advised links, %d with random ones", before, advised, random)
	if 4*advised > 3*before || advised >= random {
		t.Error("the advice helps too little")
	}
}

func TestWeaknessInWords(t *testing.T) {
	twoHalves := graphOf(links("0-1 1-2 2-0 0-3 1-3 2-3 3-4 3-5 3-6 4-5 5-6 6-4"), 1)
	for _, want := range []string{"can lie unchecked (1): 3\n", "can cut others off (1): 3\n", "would help most: 0 -- 4; 1 -- 5"} {
		if got := Weaknesses(twoHalves).String(); !strings.Contains(got, want) {
			t.Errorf("got:\n%s\nwant %q in it", got, want)
		}
	}
	if w := Weaknesses(must(twoHalves.WithZones(nil))); w != nil {
		t.Errorf("flooding has %v", w)
	}
}

// This is all the work on a graph once its file is read. The goal is 3 s.
func BenchmarkAnalyzeAPowerGrid(b *testing.B) {
	edges := backbone(rand.New(rand.NewPCG(1, 0)), 4941, 6)
	for name, liars := range map[string][]zones.Node{"no liar": nil, "one liar": {2000}, "ten liars": {1, 30, 200, 500, 900, 1500, 2200, 3000, 3900, 4900}} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				g := graphOf(edges, 3)
				must(analysis.New(g).Summarise(b.Context(), liars))
				Weaknesses(g)
			}
		})
	}
}
