package analysis

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/input/nodeset"
)

func TestSummaryCountsPairsInBothDirections(t *testing.T) {
	mesh := grid(9, 3)
	a, byzantine := New(mesh), parse(mesh, "2,2 2,4 6,6 7,7")
	correct, reliable := a.correct(byzantine), 0
	for i, p := range correct {
		for _, q := range correct[:i] {
			if !nodeset.Has(a.Exact(p, byzantine).Unserved, q) && !nodeset.Has(a.Exact(q, byzantine).Unserved, p) {
				reliable++
			}
		}
	}
	got := must(a.Summarise(t.Context(), byzantine)).Reliable
	if want := float64(reliable) / float64(pairsAmong(len(correct))); math.Abs(got-want) > 1e-12 || want == 1 {
		t.Errorf("reliable share is %v, want %v", got, want)
	}
}

func TestSummaryInWords(t *testing.T) {
	mesh := torus(10, 3)
	for byzantine, want := range map[string]string{
		"5,5":     "All 99 correct nodes get every value",
		"5,5 6,6": "can be fooled about a source that is not exposed (2): 5,6 6,5",
		"5,5 5,7": "can miss the values of a source that is not exposed (1): 5,6",
	} {
		got := must(New(mesh).Summarise(t.Context(), parse(mesh, byzantine))).Describe(mesh)
		if !strings.Contains(got, want) {
			t.Errorf("with %s Byzantine:\n%s\nwant %q in it", byzantine, got, want)
		}
	}
}

func TestSummaryStopsWhenAsked(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := New(torus(10, 3)).Summarise(ctx, nil); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, want a cancellation", err)
	}
}

func BenchmarkSummary32x32(b *testing.B) {
	mesh := torus(32, 3)
	byzantine := parse(mesh, "3,3 4,4 9,20 9,22 15,7 21,30 27,12 30,25")
	for b.Loop() {
		must(New(mesh).Summarise(b.Context(), byzantine))
	}
}
