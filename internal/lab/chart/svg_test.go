package chart

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

const hostile = `<script>&"`

// textsOf parses an SVG file strictly and returns the texts that it shows.
func textsOf(t *testing.T, write func(io.Writer) error) (texts []string) {
	t.Helper()
	var svg strings.Builder
	if err := write(&svg); err != nil || strings.Contains(svg.String(), "%!") {
		t.Fatalf("got %v and\n%s", err, &svg)
	}
	for decoder := xml.NewDecoder(strings.NewReader(svg.String())); ; {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return texts
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && strings.TrimSpace(string(text)) != "" {
			texts = append(texts, string(text))
		}
	}
}

func TestLatticeAsSVG(t *testing.T) {
	m := sampleMap(t, hostile)
	got := textsOf(t, func(w io.Writer) error { return WriteMeshSVG(w, hostile, m.Lattice, 0, m.Mark) })
	want := []string{hostile, "1", "1", "5", "10", "2", "B", "3", "B", hostile + " (1)", "served (32)"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}

// renamed is a graph, as far as a chart can tell.
type renamed struct{ zones.Topology }

func (renamed) Name(n zones.Node) string { return fmt.Sprint(hostile, n) }

func TestGraphAsSVGNamesEveryNode(t *testing.T) {
	m := sampleMap(t, "Byzantine")
	graph := renamed{m.Lattice}
	got := textsOf(t, func(w io.Writer) error { return WriteMeshSVG(w, "", graph, 5, m.Mark) })
	for n := range zones.Node(graph.Nodes()) {
		if !slices.Contains(got, graph.Name(n)) {
			t.Errorf("%s is missing from %q", graph.Name(n), got)
		}
	}
}

func TestPlotHasRoundTicksAndPlacesPoints(t *testing.T) {
	plot := Plot{"title", Axis{"x", 0, 240}, Axis{"y", 0.97, 1}, []Curve{{Name: hostile, Points: []Point{{0, 1}}}}}
	got := strings.Join(textsOf(t, plot.WriteSVG), " ")
	if want := "title 0 50 100 150 200 0.97 0.975 0.98 0.985 0.99 0.995 1 x y " + hostile; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if got, want := plot.place(Point{240, 1}), (point{frameRight, frameTop}); got != want {
		t.Errorf("the largest point is at %v, want %v", got, want)
	}
}
