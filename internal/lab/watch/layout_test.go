package watch

import (
	"math"
	"testing"

	"github.com/zonecast/zonecast/internal/input/topofile"
)

func TestALayoutKeepsNeighboursNearAndNodesApart(t *testing.T) {
	graph, err := topofile.Read("../../../examples/topologies/honeycomb-small.txt", 0)
	if err != nil {
		t.Fatal(err)
	}
	places := layOut(graph)
	distance := func(a, b point) float64 { return math.Hypot(a[0]-b[0], a[1]-b[1]) }
	for _, edge := range graph.Edges() {
		if d := distance(places[edge[0]], places[edge[1]]); !(d < 3) {
			t.Fatalf("link %v is %.2f long", edge, d)
		}
	}
	for a := range places {
		for b := range a {
			if d := distance(places[a], places[b]); d < 0.5 {
				t.Fatalf("nodes %d and %d are %.2f apart", a, b, d)
			}
		}
	}
}
