package zones_test

import (
	"slices"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

// connectedWithout reports whether a border is in one piece once a node has gone.
func connectedWithout(t zones.Topology, border []zones.Node, gone zones.Node) bool {
	rest := slices.DeleteFunc(slices.Clone(border), func(n zones.Node) bool { return n == gone })
	reached := slices.Clone(rest[:min(len(rest), 1)])
	for i := 0; i < len(reached); i++ { // it grows meanwhile
		for _, q := range t.Neighbours(reached[i]) {
			if slices.Contains(rest, q) && !slices.Contains(reached, q) {
				reached = append(reached, q)
			}
		}
	}
	return len(reached) == len(rest)
}

func TestNoOneCutPartsAWholeBorder(t *testing.T) {
	size := zones.Size{Rows: 12, Columns: 11}
	squares, _ := zones.Squares(size, 3)
	torus, _ := zones.NewTorus(size, squares)
	grid, _ := zones.NewGrid(size, squares)
	thick, _ := zones.NewGrid(size, zones.Thick(size))
	// A hub with spokes to a ring, and a triangle on one of the ring's links.
	wheel, _ := zones.NewGraph([]string{"hub", "a", "b", "c", "d", "e"},
		[][2]zones.Node{{0, 1}, {0, 2}, {0, 3}, {0, 4}, {1, 2}, {2, 3}, {3, 4}, {4, 1}, {5, 1}, {5, 2}}, nil)
	graph, err := wheel.WithOrder(1)
	if err != nil {
		t.Fatal(err)
	}
	for name, mesh := range map[string]zones.Topology{"torus": torus, "grid": grid, "thick": thick, "graph": graph} {
		marks := map[bool]int{}
		for n := range zones.Node(mesh.Nodes()) {
			view := zones.ViewOf(mesh, n)
			for i, zone := range view.MyCtr {
				if zone.Border[0] != n {
					continue
				}
				sound := len(zone.Border) > 2 && !slices.ContainsFunc(zone.Border, func(gone zones.Node) bool { return !connectedWithout(mesh, zone.Border, gone) })
				// A thick border that an edge clips is not counted on, however sound.
				if marks[view.Whole(i)]++; view.Whole(i) != sound && (name != "thick" || !sound) {
					t.Errorf("%s, %s: whole is %v", name, zone.Name, view.Whole(i))
				}
			}
		}
		if marks[true] == 0 || (marks[false] == 0) != (name == "torus") {
			t.Errorf("%s: %v", name, marks)
		}
	}
}
