package analysis

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/rig/site"
	"github.com/zonecast/zonecast/zones"
)

// uncovered reports whether no f nodes cover all the paths to a receiver from some others, by trying every f.
func uncovered(g zones.Topology, from []zones.Node, receiver zones.Node, f int, source zones.Node, silent []zones.Node) bool {
	others := nodeset.Minus(nodeset.All(g), nodeset.Of([]zones.Node{receiver, source}))
	return !slices.ContainsFunc(combin.Combinations(len(others), f), func(cover []int) bool {
		closed := slices.Clone(silent)
		for _, i := range cover {
			closed = append(closed, others[i])
		}
		reached := nodeset.Minus(from, nodeset.Of(closed))
		for range g.Nodes() {
			for _, n := range reached {
				reached = nodeset.Union(reached, nodeset.Minus(g.Neighbours(n), nodeset.Of(closed)))
			}
		}
		return !nodeset.Has(reached, receiver)
	})
}

// certified goes round the nodes until none changes its mind. Lies arrive first.
func certified(g zones.Topology, source, receiver zones.Node, f int, d draw) bool {
	says := map[zones.Node]string{source: "nothing"}
	for word, nodes := range [][]zones.Node{g.Neighbours(source), d.byzantine, d.dead} {
		for _, n := range nodes {
			says[n] = []string{"truth", "lie", "nothing"}[word]
		}
	}
	for _, word := range []string{"lie", "truth"} {
		for range g.Nodes() {
			for _, n := range nodeset.All(g) {
				if says[n] == "" && len(slices.DeleteFunc(slices.Clone(g.Neighbours(n)), func(q zones.Node) bool { return says[q] != word })) > f {
					says[n] = word
				}
			}
		}
	}
	return says[receiver] == "truth"
}

func TestBaselinesFollowTheirRules(t *testing.T) {
	seen := map[Method]map[bool]int{Dolev: {}, CPA: {}}
	for trial := range 300 {
		g := site.Scatter(uint64(trial), 11, 5+trial%6)
		a := New(g)
		d := a.spread.whole.draw(Uniform, trial%4, trial%5/4, 1, trial)
		for f := range len(d.byzantine) + 1 {
			dolev := func(source, to zones.Node) bool {
				return nodeset.Has(g.Neighbours(source), to) || uncovered(g, []zones.Node{source}, to, f, source, slices.Concat(d.byzantine, d.dead)) &&
					!uncovered(g, d.byzantine, to, f, source, append([]zones.Node{source}, d.dead...))
			}
			for method, want := range map[Method]bool{Dolev: dolev(d.p, d.q) && dolev(d.q, d.p), CPA: certified(g, d.p, d.q, f, d) && certified(g, d.q, d.p, f, d)} {
				if got := a.baseline().bounds(method, d)>>f&1 == 1; got != want {
					t.Fatalf("%s at f = %d, with %+v on %v: got %t", method, f, d, g.Edges(), got)
				}
				if !nodeset.Has(g.Neighbours(d.p), d.q) {
					seen[method][want]++
				}
			}
		}
	}
	for method, outcomes := range seen {
		if min(outcomes[true], outcomes[false]) < 20 {
			t.Errorf("%s was hardly tested: %v", method, outcomes)
		}
	}
}

func TestDolevOnATorus(t *testing.T) {
	e := Experiment{Topology: must(zones.NewTorus(zones.Size{Rows: 8, Columns: 8}, nil)), Method: Dolev, Trials: 4000, Seed: 1}
	if got := must(e.Estimate(t.Context(), 3)); math.Abs(got.Reliable.P-0.70) > 0.02 || got.Bound != 3 {
		t.Errorf("with three liars: %+v, want 0.70 at f = 3", got)
	}
	// With four links a node, f = 4 leaves only neighbours, and any less lets nearly every lie in.
	if got := must(e.Estimate(t.Context(), 6)).Reliable.P; math.Abs(got-4.0/63) > 0.02 {
		t.Errorf("with six liars: %v", got)
	}
	faults, p, err := e.Tolerance(t.Context(), 0.98)
	if at, past := must(e.Estimate(t.Context(), faults)), must(e.Estimate(t.Context(), faults+1)); err != nil || p != at.Reliable || p.P < 0.98 || past.Reliable.P >= 0.98 {
		t.Errorf("tolerates %d at %v, %v; one more gives %v", faults, p, err, past.Reliable)
	}
}
