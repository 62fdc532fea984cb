package census_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/census"
	"github.com/zonecast/zonecast/internal/rig/site"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func meshes() (all []zones.Topology) {
	for seed := range uint64(24) {
		g := site.Scatter(seed, 12+int(seed)*3, 5+int(seed)%4*3)
		if seed%8 > 0 {
			g = must(g.WithOrder(1 + int(seed)%3))
		}
		if seed%2 == 1 {
			g = must(g.WithClusters(zones.Clusters{Size: 2, Pruned: seed%4 == 1}))
		}
		all = append(all, g)
	}
	small, large := zones.Size{Rows: 6, Columns: 7}, zones.Size{Rows: 13, Columns: 13} // where a border passes 64 nodes
	return append(all, must(zones.NewTorus(small, must(zones.Squares(small, 3)))), must(zones.NewGrid(small, must(zones.Squares(small, 2)))),
		must(zones.NewGrid(large, zones.Thick(large))))
}

// near draws liars that are mostly close together, as those do the most.
func near(t zones.Topology, rng *rand.Rand, count int) (liars []zones.Node) {
	for at := zones.Node(rng.IntN(t.Nodes())); len(liars) < count; liars = nodeset.Of(liars, []zones.Node{at}) {
		for range rng.IntN(4) {
			at = t.Neighbours(at)[rng.IntN(len(t.Neighbours(at)))]
		}
	}
	return liars
}

func TestACensusAgreesWithTheExactAnalysis(t *testing.T) {
	rng, fooled, starved := rand.New(rand.NewPCG(1, 1)), 0, 0
	for i, mesh := range meshes() {
		taker, analyzer := census.NewTaker(census.New(mesh)), analysis.New(mesh)
		for trial := range 15 {
			liars := near(mesh, rng, trial%5)
			correct := nodeset.Minus(nodeset.All(mesh), liars)
			if got, want := taker.Reliable(liars, correct), must(analyzer.Summarise(t.Context(), liars)).Reliable; got != want {
				t.Fatalf("mesh %d, liars %v: %v of the pairs, want %v", i, liars, got, want)
			}
			from := correct[max(0, len(correct)-census.Width):]
			served, misled := taker.Follow(liars, from)
			for bit, source := range from {
				want := analyzer.Exact(source, liars)
				fooled, starved = fooled+len(want.Fooled), starved+len(want.Starved)
				for _, n := range correct {
					if (served[n]>>bit&1 == 0) != nodeset.Has(want.Unserved, n) || (misled[n]>>bit&1 != 0) != nodeset.Has(want.Fooled, n) {
						t.Fatalf("mesh %d, liars %v, source %d: node %d differs from %+v", i, liars, source, n, want)
					}
				}
			}
		}
	}
	if fooled == 0 || starved == 0 {
		t.Errorf("%d were fooled and %d starved", fooled, starved)
	}
}

func TestOnlyTheZonesThatRefusedMatter(t *testing.T) {
	rng, mattered := rand.New(rand.NewPCG(2, 2)), 0
	for i, mesh := range meshes()[:24] {
		for trial := range 6 {
			m, liars := census.New(mesh), near(mesh, rng, 1+trial%3)
			taker, correct := census.NewTaker(m), nodeset.Minus(nodeset.All(mesh), liars)
			before := taker.Reliable(liars, correct)
			refusals, _ := taker.Refusals()
			for z := range mesh.(*zones.Graph).Zones() {
				if !slices.Contains(refusals, z) {
					m.SetBorder(z, nil)
				}
			}
			if after := taker.Reliable(liars, correct); after != before {
				t.Fatalf("mesh %d, liars %v: %v of the pairs, and %v with the zones %v alone", i, liars, before, after, refusals)
			}
			for _, z := range refusals {
				m.SetBorder(z, nil)
			}
			if taker.Reliable(liars, correct) != before {
				mattered++
			}
		}
	}
	if mattered == 0 {
		t.Error("dropping every zone never changed anything")
	}
}

func TestASampleIsCompleteOnlyIfItHasEveryPlacementOnce(t *testing.T) {
	for size, complete := range map[int]bool{120: true, 119: false} {
		s := census.Draw(10, 3, size, 1)
		distinct := slices.CompactFunc(slices.SortedFunc(slices.Values(s.Placements), slices.Compare), slices.Equal)
		if s.Complete != complete || len(s.Placements) != size || complete && len(distinct) != size || slices.ContainsFunc(distinct, func(p []zones.Node) bool { return len(nodeset.Of(p)) != 3 }) {
			t.Errorf("%d placements: %+v", size, s)
		}
	}
	if census.Ways(20000, 10000) != census.Ways(20000, 5) {
		t.Error("the count of placements overflows")
	}
}

func TestATeamMeasuresWhatAnEstimateDoes(t *testing.T) {
	for _, side := range []int{8, 16} { // where every pair is counted, and where a sample is
		size := zones.Size{Rows: side, Columns: side}
		torus := must(zones.NewTorus(size, must(zones.Squares(size, 1))))
		team, sample, e := census.NewTeam(census.New(torus)), census.Draw(torus.Nodes(), 3, 2000, 1), analysis.Experiment{Topology: torus, Trials: 4000}
		all := team.Losses(t.Context(), sample, census.Everything, math.MaxInt32)
		if want := must(e.Estimate(t.Context(), 3)).Reliable.P; len(all) != 2000 || math.Abs(all.P()-want) > 0.03 {
			t.Errorf("%v: P is %v from %d placements, want %v", size, all.P(), len(all), want)
		}
		if got := team.FirstIntolerable(t.Context(), 1, 2000, math.MaxInt32, 1); got != 2 {
			t.Errorf("%v: %d liars are the first too many", size, got)
		}
		for _, some := range []census.Losses{team.Losses(t.Context(), sample, all.Mean()/4, math.MaxInt32), team.Losses(t.Context(), sample, census.Everything, -1)} {
			if len(some) == 0 || len(some) > 1000 || !slices.Equal(some, all[:len(some)]) {
				t.Errorf("%v: cut short, it took %d placements", size, len(some))
			}
		}
	}
}
