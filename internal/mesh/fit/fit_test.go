package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"runtime"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/census"
	"github.com/zonecast/zonecast/internal/paths"
	"github.com/zonecast/zonecast/internal/rig/site"
	"github.com/zonecast/zonecast/zones"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// exactP tries every placement.
func exactP(t zones.Topology, liars int) float64 {
	return census.NewTeam(census.New(t)).Losses(context.Background(), census.Draw(t.Nodes(), liars, math.MaxInt32, 0), census.Everything, math.MaxInt).P()
}

func TestTheSearchNeverLosesAndReportsWhatItGains(t *testing.T) {
	refined := 0
	for seed := range uint64(8) {
		g := site.Scatter(seed, 18, 5+2*int(seed))
		got := must(Best(t.Context(), Request{Network: g, Withstand: 2}))
		p, byDefault, ofPairs := exactP(got.Topology, 2), exactP(must(g.WithOrder(3)), 2), exactP(must(Pairs(g)), 2)
		if p < byDefault || p < ofPairs-0.001 {
			t.Errorf("seed %d: P is %v, but %v by default and %v with pairs", seed, p, byDefault, ofPairs)
		}
		if s := got.Scores[1]; s.Liars != 2 || !s.Exact || s.P != p || *s.Default != byDefault {
			t.Errorf("seed %d: it reports %+v for %v and %v", seed, s, p, byDefault)
		}
		if got.Dropped > 0 && got.Deepened > 0 && p > max(byDefault, ofPairs)+0.01 {
			refined++
		}
	}
	if refined == 0 {
		t.Error("refining never gained anything")
	}
}

func TestOnlyAGivenNumberOfLiarsLetsLinksBeLeftOut(t *testing.T) {
	g := site.Scatter(1, 20, 36)
	free, asked := must(Best(t.Context(), Request{Network: g})), must(Best(t.Context(), Request{Network: g, Withstand: 3}))
	if free.LinksLeftOut > 0 || len(free.Topology.(*zones.Graph).Edges()) != len(g.Edges()) || exactP(free.Topology, 2) < 0.99 {
		t.Errorf("by default: %v", free)
	}
	if left := len(g.Edges()) - len(asked.Topology.(*zones.Graph).Edges()); left == 0 || left != asked.LinksLeftOut || exactP(asked.Topology, 3) < 0.99 {
		t.Errorf("with three liars, and %d links left out: %v", left, asked)
	}
}

func TestAHigherToleranceWinsThoughMoreLiarsLeaveNothingEitherWay(t *testing.T) {
	complete := site.Scatter(1, 8, 100)
	if got := must(Best(t.Context(), Request{Network: complete})); exactP(got.Topology, 2) < 1 || exactP(got.Default.Topology, 2) > 0 {
		t.Errorf("got %v", got)
	}
	if got := must(Glance(t.Context(), must(complete.WithOrder(3)))); !strings.Contains(got, "0.00 now and would be about 1.00") {
		t.Errorf("a glance says %q", got)
	}
}

func TestWithstandingManyLiarsDoesNotGiveUpOnOne(t *testing.T) {
	const ring = 16
	names, edges := []string{"hub"}, [][2]zones.Node(nil)
	for n := range zones.Node(ring) {
		names, edges = append(names, fmt.Sprint("r", n)), append(edges, [2]zones.Node{0, n + 1}, [2]zones.Node{n + 1, (n+1)%ring + 1})
	}
	if got := must(Best(t.Context(), Request{Network: must(zones.NewGraph(names, edges, nil)), Withstand: 4})); exactP(got.Topology, 1) < 0.99 {
		t.Errorf("got %v", got)
	}
}

func TestThinningLeavesTheEndsOfALinkSoManyPaths(t *testing.T) {
	g := site.Scatter(2, 40, 24)
	thin := must(thinned(g, 6))
	neighbours := make([][]zones.Node, g.Nodes())
	for n := range neighbours {
		neighbours[n] = thin.Neighbours(zones.Node(n))
	}
	for _, link := range g.Edges() {
		if p, q := link[0], link[1]; !nodeset.Has(neighbours[p], q) && paths.NewCounter(neighbours).Count(p, neighbours[q], 6, link[1:]) < 6 {
			t.Errorf("%v has too few", link)
		}
	}
	if 2*len(thin.Edges()) > len(g.Edges()) {
		t.Errorf("%d of %d links are left", len(thin.Edges()), len(g.Edges()))
	}
}

func TestTheChoiceDoesNotDependOnTheCores(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(0))
	var results []Result
	for _, cores := range []int{1, 5} {
		runtime.GOMAXPROCS(cores)
		shown := 0
		results = append(results, must(Best(t.Context(), Request{Network: site.Scatter(3, 16, 12), Withstand: 3, Progress: func(done, total int) {
			if done < shown || done > total {
				t.Errorf("the progress goes from %d to %d of %d", shown, done, total)
			}
			shown = done
		}})))
	}
	if a, b := results[0], results[1]; a.String() != b.String() || !reflect.DeepEqual(a.Topology.(*zones.Graph).Zones(), b.Topology.(*zones.Graph).Zones()) {
		t.Errorf("%v\nand then\n%v", a, b)
	}
}

func TestZonesAreJudgedOnOtherPlacementsThanTheyWereSoughtOn(t *testing.T) {
	s := newSearch(Request{Network: site.Scatter(1, 60, 9), Withstand: 3}, 100)
	if reflect.DeepEqual(s.draw(searchSeed)[aimed].Placements[:9], s.draw(judgeSeed)[aimed].Placements[:9]) {
		t.Error("they are the same")
	}
}

func TestAGainThatChanceCouldExplainDoesNotCount(t *testing.T) {
	s, c := newSearch(Request{Network: site.Scatter(1, 9, 6), Withstand: 2}, 100), candidateOf(Choice{Topology: site.Scatter(1, 9, 6)})
	losing := func(placements ...int) verdict {
		v := verdict{candidate: c}
		v.losses[aimed] = make(census.Losses, 100)
		for _, i := range placements {
			v.losses[aimed][i] = census.Everything
		}
		return v
	}
	if s.beats(losing(0, 1), losing(2, 3, 4)) || !s.beats(losing(0), losing(0, 1, 2, 3, 4, 5, 6, 7)) {
		t.Error("a sample is misjudged")
	}
	if s.complete[aimed] = true; !s.beats(losing(0, 1), losing(2, 3, 4)) {
		t.Error("every placement was tried, so any gain is real")
	}
}

func TestALatticeKeepsItsOwnFamiliesUnlessOthersWin(t *testing.T) {
	torus, grid := must(zones.NewTorus(zones.Size{Rows: 8, Columns: 8}, nil)), must(zones.NewGrid(zones.Size{Rows: 5, Columns: 5}, nil))
	if got := must(Best(t.Context(), Request{Network: must(zones.NewTorus(zones.Size{Rows: 4, Columns: 4}, nil))})); exactP(got.Topology, 2) < 0.88 {
		t.Errorf("on a small torus, pairs give 0.88: %v", got)
	}
	for _, r := range []Request{{Network: torus}, {Network: torus, Withstand: 1}} {
		if got := must(Best(t.Context(), r)); got.Flag == "" || reflect.TypeOf(got.Topology) != reflect.TypeOf(torus) {
			t.Errorf("got %v", got)
		}
	}
	got := must(Best(t.Context(), Request{Network: grid, Withstand: 2}))
	if _, isGraph := got.Topology.(*zones.Graph); !isGraph || got.Flag != "" || exactP(got.Topology, 2) <= exactP(got.Default.Topology, 2) {
		t.Errorf("on a grid: %v", got)
	}
}

func TestAGlanceSpeaksOnlyWhereTheDefaultIsClearlyWorse(t *testing.T) {
	if got := must(Glance(t.Context(), must(site.Scatter(1, 24, 24).WithOrder(3)))); !strings.HasPrefix(got, "--zones best would do better here: with 2 liars") {
		t.Errorf("on a dense site: %q", got)
	}
	if got := must(Glance(t.Context(), must(must(AsGraph(must(zones.NewTorus(zones.Size{Rows: 12, Columns: 12}, nil)))).WithOrder(3)))); got != "" {
		t.Errorf("on a torus: %q", got)
	}
}

func TestTinyNetworksAndBadRequests(t *testing.T) {
	for nodes := 2; nodes < 6; nodes++ {
		if got, err := Best(t.Context(), Request{Network: site.Scatter(1, nodes, 20)}); err != nil || got.Topology.Nodes() != nodes {
			t.Errorf("%d nodes: %v", nodes, err)
		}
	}
	if _, err := Best(t.Context(), Request{Network: site.Scatter(1, 6, 6), Withstand: 5}); err == nil || !strings.Contains(err.Error(), "at most 4") {
		t.Errorf("got %v", err)
	}
	ended, end := context.WithCancel(t.Context())
	end()
	if _, err := Best(ended, Request{Network: site.Scatter(1, 30, 12)}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// The goals are 10 s for 32 nodes, and a minute for 400.
func BenchmarkBest(b *testing.B) {
	for _, c := range [][3]int{{32, 12, 0}, {32, 24, 3}, {100, 20, 3}, {400, 12, 0}, {400, 20, 3}} {
		b.Run(fmt.Sprintf("%d nodes of %d links, withstand %d", c[0], c[1], c[2]), func(b *testing.B) {
			for g := site.Scatter(0, c[0], c[1]); b.Loop(); {
				must(Best(b.Context(), Request{Network: g, Withstand: c[2]}))
			}
		})
	}
}
