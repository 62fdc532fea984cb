package advice

import (
	"context"
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/rig/site"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

var long = flag.Int("long", 1, "multiplies the number of random graphs")

func weaknessOf(t zones.Topology, order int) *Weakness {
	return must(Weaknesses(context.Background(), t, Site{Heals: true, Lay: func(g *zones.Graph) (*zones.Graph, error) { return g.WithOrder(order) }}))
}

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
		if w := weaknessOf(g, order); strings.Contains(w.String(), "can do harm") || w.Death.Mean < 1 {
			t.Fatalf("at order %d on %v: %s", order, edges, w)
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
	if w := weaknessOf(g, 1); !slices.Contains(w.Cutting, "90") {
		t.Errorf("got %v", w)
	}
}

func TestWeakNodesAreExactlyThoseThatDoHarmAlone(t *testing.T) {
	rng, unchecked, others := rand.New(rand.NewPCG(2, 0)), 0, 0
	for range 40 * *long {
		g := graphOf(backbone(rng, 2+rng.IntN(40), 3), 1+rng.IntN(3))
		_, fooling, cutting := harmOf(g)
		w := weaknessOf(g, 1)
		if !slices.Equal(must(nodeset.Parse(g, slices.Concat(w.Unchecked, w.Fooling))), must(nodeset.Parse(g, fooling))) || !slices.Equal(w.Cutting, cutting) {
			t.Fatalf("%v: got %+v, want %v and %v", g.Edges(), *w, fooling, cutting)
		}
		unchecked, others = unchecked+len(w.Unchecked), others+len(w.Fooling)
	}
	if unchecked == 0 || others == 0 {
		t.Errorf("%d nodes lie unchecked, and %d others fool some", unchecked, others)
	}
}

func TestTheFoolingPairsAreThoseOfTheExactAnalysis(t *testing.T) {
	named, held := 0, 0
	for seed := range uint64(24 * *long) {
		g := must(site.Scatter(seed, 8+int(seed%10), 4+int(seed%7)*3).WithOrder(1 + int(seed%3)))
		if seed%2 == 0 {
			g = must(g.WithClusters(zones.Clusters{Size: 2, Firm: true, Pruned: seed%8 == 0}))
		}
		w, a, want := weaknessOf(g, 1), analysis.New(g), [][2]string{}
		fools := func(liars ...zones.Node) bool {
			return slices.ContainsFunc(nodeset.Minus(nodeset.All(g), liars), func(source zones.Node) bool { return len(a.Exact(source, liars).Fooled) > 0 })
		}
		anyFools := false
		for _, pair := range combin.Combinations(g.Nodes(), 2) {
			p, q := zones.Node(pair[0]), zones.Node(pair[1])
			if anyFools = anyFools || fools(p, q); fools(p, q) && !fools(p) && !fools(q) {
				want = append(want, [2]string{g.Name(p), g.Name(q)})
			}
		}
		if !slices.Equal(w.Pairs, want) || w.PairCount != len(want) || w.HoldsTwo == anyFools || strings.Contains(w.String(), "No two liars") == anyFools {
			t.Fatalf("seed %d: got %v, want %v\n%s", seed, w.Pairs, want, w)
		}
		if named += len(want); w.HoldsTwo {
			held++
		}
	}
	if named == 0 || held == 0 {
		t.Errorf("%d pairs were named, and %d sites held any two", named, held)
	}
}

func withOneLiar(g *zones.Graph) (p float64) {
	for liar := range zones.Node(g.Nodes()) {
		p += must(analysis.New(g).Summarise(context.Background(), []zones.Node{liar})).Reliable / float64(g.Nodes())
	}
	return p
}

func TestAdvisedLinksDoWhatIsSaidOfThem(t *testing.T) {
	rng, gained := rand.New(rand.NewPCG(3, 0)), 0.0
	graphs := [][]edge{links("1-0 1-2 1-3 1-4 0-5 0-6 0-7")} // whose likeliest links lower P from 0.82 to 0.63
	for range 8 * *long {
		graphs = append(graphs, backbone(rng, 8+rng.IntN(20), 4))
	}
	for _, edges := range graphs {
		g := graphOf(edges, 3)
		w := weaknessOf(g, 3)
		if len(w.Links) == 0 {
			continue
		}
		for _, link := range w.Links {
			edges = append(edges, edge{must(g.Parse(link[0])), must(g.Parse(link[1]))})
		}
		linked := graphOf(edges, 3)
		now, then := withOneLiar(g), withOneLiar(linked)
		if then <= now || math.Abs(w.Effect.OneLiar[0]-now)+math.Abs(w.Effect.OneLiar[1]-then) > 1e-9 {
			t.Errorf("%v: P goes from %v to %v, but the advice says %v", edges, now, then, w.Effect.OneLiar)
		}
		_, fooling, cutting := harmOf(linked)
		if slices.ContainsFunc(w.Effect.Mended, func(name string) bool { return slices.Contains(slices.Concat(fooling, cutting), name) }) {
			t.Errorf("%v: not all of %v are mended", edges, w.Effect.Mended)
		}
		gained += then - now
	}
	if gained < 0.05*float64(len(graphs)) {
		t.Errorf("the advice gains only %v in all", gained)
	}
}

func TestAdviceOnALargeGraphSaysThatItIsNotChecked(t *testing.T) {
	w := weaknessOf(graphOf(backbone(rand.New(rand.NewPCG(4, 0)), mostChecked+1, 4), 1), 1)
	if len(w.Links) != mostLinks || w.Effect != nil || w.Death != nil || strings.Count(w.String(), "is not known") != 2 {
		t.Errorf("got %+v:\n%s", *w, w)
	}
}

func TestWhatOneDeathCostsIsTheMeanOverEveryNode(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 0))
	for trial := range 20 * *long {
		g, faults, want := graphOf(backbone(rng, 4+rng.IntN(20), 2), 1+rng.IntN(3)), analysis.Faults{}, 0.0
		if trial%2 == 0 {
			faults.Heals = analysis.Everywhere
		}
		for dead := range zones.Node(g.Nodes()) {
			faults.Dead = []zones.Node{dead}
			want += must(analysis.New(g).SummariseFaults(t.Context(), faults)).Reliable / float64(g.Nodes())
		}
		if got := must(deathOf(t.Context(), g, cuttingNodes(g), faults.Heals != nil)); math.Abs(got.Mean-want) > 1e-9 {
			t.Errorf("%v: got %+v, want %v", g.Edges(), got, want)
		}
	}
}

func TestOneDeathOnARingCostsWhatFloodingKeeps(t *testing.T) {
	got := weaknessOf(graphOf(links("0-1 1-2 2-3 3-4 4-5 5-6 6-0"), 3), 3).Death.String()
	if want := "One death leaves 33.3% of the pairs on average, and flooding 100%. The worst, of 0, leaves 33.3%, and flooding 100%."; got != want {
		t.Errorf("got %q", got)
	}
	if got := Flooding(graphOf(links("0-1 1-2 2-3 3-4 4-5"), 1), []zones.Node{2}); got != 0.4 {
		t.Errorf("flooding keeps %v of a broken chain", got)
	}
}

func TestWeaknessInWords(t *testing.T) {
	twoHalves := graphOf(links("0-1 1-2 2-0 0-3 1-3 2-3 3-4 3-5 3-6 4-5 5-6 6-4"), 1)
	for _, want := range []string{"can lie unchecked (1): 3\n", "can cut others off (1): 3\n", "would help most: 0 -- 4; 1 -- 5"} {
		if got := weaknessOf(twoHalves, 1).String(); !strings.Contains(got, want) {
			t.Errorf("got:\n%s\nwant %q in it", got, want)
		}
	}
	if w := weaknessOf(must(twoHalves.WithZones(nil)), 1); w != nil {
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
				weaknessOf(g, 3)
			}
		})
	}
}
