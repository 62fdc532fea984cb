package chart

import (
	"math"
	"testing"

	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/zones"
)

func TestNodesKeepTheirBearingsAndNeverOverlap(t *testing.T) {
	graph, err := zones.NewGraph([]string{"south", "north", "twin", "east", "unplaced"}, [][2]zones.Node{{0, 1}, {1, 2}, {0, 3}, {3, 4}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	at := Arrange(graph, topofile.Places{Positions: map[string][2]float64{"south": {0, 0}, "north": {0, 9}, "twin": {0, 9}, "east": {9, 0}}})
	if at[1][1] >= at[0][1] || at[3][0] <= at[0][0] || math.Hypot(at[4][0]-at[3][0], at[4][1]-at[3][1]) > 2 {
		t.Errorf("they are at %v", at)
	}
	for i, p := range at {
		for _, q := range at[:i] {
			if math.Hypot(p[0]-q[0], p[1]-q[1]) < 0.999 {
				t.Errorf("%v overlaps %v", p, q)
			}
		}
	}
	for _, useless := range []map[string][2]float64{nil, {"south": {0, 0}, "east": {1, 1}}, {"south": {}, "north": {}, "east": {}}} {
		if at := Arrange(graph, topofile.Places{Positions: useless}); at != nil {
			t.Errorf("%v gives %v", useless, at)
		}
	}
}
