package worst

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/combin"

	"github.com/zonecast/zonecast/internal/input/nodeset"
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

func torus(side, order int) *zones.Lattice {
	size := zones.Size{Rows: side, Columns: side}
	return must(zones.NewTorus(size, must(zones.Squares(size, order))))
}

// shareOf asks the exact analysis.
func shareOf(r Request, liars []zones.Node) float64 {
	a, faults := analysis.New(r.Topology), r.Faults
	if faults.Byzantine = liars; r.Receiver == nil {
		return must(a.SummariseFaults(context.Background(), faults)).Reliable
	}
	sources := nodeset.Minus(r.places(), liars)
	heard := slices.DeleteFunc(slices.Clone(sources), func(source zones.Node) bool { return nodeset.Has(a.Predict(source, faults).Unserved, *r.Receiver) })
	return float64(len(heard)) / float64(len(sources))
}

func TestThreeLiarsOnASmallTorus(t *testing.T) {
	if got := must(Find(t.Context(), Request{Topology: torus(6, 3), Liars: 3})); math.Abs(got.Share-0.5114) > 5e-5 || !got.Proven || got.Tried != 35*34/2 {
		t.Errorf("got %+v", got)
	}
}

func TestWhatIsProvenIsTheWorstOfAll(t *testing.T) {
	harmed, size := 0, zones.Size{Rows: 5, Columns: 6}
	meshes := []zones.Topology{torus(5, 2), must(zones.NewGrid(size, must(zones.Squares(size, 2)))), must(zones.NewTorus(size, zones.Family{{Rows: 1, Columns: 1, Rings: 1}, {Rows: 2, Columns: 2, Rings: 1, Stride: 2}}))}
	for seed := range uint64(12) {
		meshes = append(meshes, must(must(site.Scatter(seed, 14, 7+int(seed)).WithOrder(3)).WithClusters(zones.Clusters{Size: 1 + int(seed%2)})))
	}
	for i, mesh := range meshes {
		r, least := Request{Topology: mesh, Liars: 2}, 1.0
		if i > 2 && i%3 == 0 {
			r.Receiver = new(zones.Node(3))
		}
		if i > 2 && i%4 < 2 {
			r.Faults = analysis.Faults{Dead: []zones.Node{5}, Heals: analysis.Everywhere}
		}
		places := r.places()
		for _, pair := range combin.Combinations(len(places), 2) {
			least = min(least, shareOf(r, []zones.Node{places[pair[0]], places[pair[1]]}))
		}
		got := must(Find(t.Context(), r))
		if !got.Proven || got.Share != least || shareOf(r, got.Liars) != least || len(nodeset.Minus(got.Liars, places)) > 0 {
			t.Errorf("mesh %d: got %+v, want %v", i, got, least)
		}
		if r.Faults.Byzantine = got.Liars; r.Receiver != nil {
			unheard, fooledAbout, err := Hearing(t.Context(), mesh, r.Faults, *r.Receiver)
			if sources := len(places) - 2; err != nil || float64(sources-len(unheard))/float64(sources) != least || len(nodeset.Minus(fooledAbout, unheard)) > 0 {
				t.Errorf("mesh %d: the receiver misses %v, and is fooled about %v", i, unheard, fooledAbout)
			}
		}
		if least > 0 && least < 1 {
			harmed++
		}
	}
	if harmed < 3 {
		t.Errorf("only %d meshes were partly harmed", harmed)
	}
}

func TestATorusWithZonesAtSomePlacesOnlyIsTriedEverywhere(t *testing.T) {
	strided := must(zones.NewTorus(zones.Size{Rows: 6, Columns: 6}, zones.Family{{Rows: 1, Columns: 1, Rings: 1}, {Rows: 2, Columns: 2, Rings: 1, Stride: 2}}))
	if got := must(Find(t.Context(), Request{Topology: strided, Liars: 2})); got.Tried != 36*35/2 {
		t.Errorf("got %+v", got)
	}
}

func TestASearchFindsTheWorstAndDoesNotClaimToKnowIt(t *testing.T) {
	for _, side := range []int{12, 17} { // measured in full, and roughly
		r := Request{Topology: torus(side, 3), Liars: 3, work: 100_000_000}
		diagonal := []zones.Node{0, zones.Node(side + 1), zones.Node(2*side + 2)}
		got := must(Find(t.Context(), r))
		if got.Proven || got.Share != shareOf(r, got.Liars) || got.Share > shareOf(r, diagonal) {
			t.Errorf("%dx%[1]d: got %+v, and the diagonal leaves %v", side, got, shareOf(r, diagonal))
		}
		if again := must(Find(t.Context(), r)); !slices.Equal(again.Liars, got.Liars) || again.Tried != got.Tried {
			t.Errorf("%+v, and then %+v", got, again)
		}
	}
	if got := must(Find(t.Context(), Request{Topology: torus(17, 3), Liars: 6, work: 100_000_000})); got.Share > 0 || !got.Proven {
		t.Errorf("six liars: %+v", got)
	}
}

func TestASearchLooksBesideTheDead(t *testing.T) {
	r := Request{Topology: torus(24, 3), Liars: 2, Faults: analysis.Faults{Dead: []zones.Node{6*24 + 6, 7*24 + 7}, Heals: analysis.Everywhere}, work: 500_000_000}
	if got := must(Find(t.Context(), r)); got.Share > 0 {
		t.Errorf("got %+v", got)
	}
}

func TestBadRequestsAreRefused(t *testing.T) {
	for want, r := range map[string]Request{
		"choose 1 to 7":       {Topology: torus(3, 1), Liars: 8},
		"choose 1 to 6":       {Topology: torus(3, 1), Liars: 7, Faults: analysis.Faults{Dead: []zones.Node{0}}},
		"receiver 1,1 is":     {Topology: torus(3, 1), Liars: 1, Receiver: new(zones.Node(0)), Faults: analysis.Faults{Dead: []zones.Node{0}}},
		"the limit is 16384":  {Topology: torus(129, 1), Liars: 1},
		"cannot place 0 liar": {Topology: torus(3, 1)},
	} {
		if _, err := Find(t.Context(), r); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	ended, end := context.WithCancel(t.Context())
	end()
	if _, err := Find(ended, Request{Topology: torus(20, 3), Liars: 3}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}
