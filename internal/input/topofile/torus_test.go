package topofile

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

func torus(t *testing.T, side, order int) *zones.Lattice {
	t.Helper()
	size := zones.Size{Rows: side, Columns: side}
	squares, err := zones.Squares(size, order)
	if err != nil {
		t.Fatal(err)
	}
	lattice, err := zones.NewTorus(size, squares)
	if err != nil {
		t.Fatal(err)
	}
	return lattice
}

// edgeList goes backwards, to show that the lines' order does not number the nodes.
func edgeList(topology zones.Topology) string {
	var file strings.Builder
	for p := zones.Node(topology.Nodes() - 1); p >= 0; p-- {
		for _, q := range topology.Neighbours(p) {
			fmt.Fprintln(&file, topology.Name(p), topology.Name(q))
		}
	}
	return file.String()
}

func zoneList(topology zones.Topology) string {
	var file strings.Builder
	fmt.Fprintln(&file, zonesHeading)
	for p := range zones.Node(topology.Nodes()) {
		for _, zone := range topology.MyCtr(p) {
			if zone.Border[0] == p {
				fmt.Fprintln(&file, joinNames(topology, zone.Core), "|", joinNames(topology, zone.Border))
			}
		}
	}
	return file.String()
}

func TestATorusInAFileHasTheBuiltInGuarantee(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for order := 1; order <= 3; order++ {
		lattice := torus(t, 11, order)
		builtIn, listed := analysis.New(lattice), analysis.New(mustRead(t, edgeList(lattice)+zoneList(lattice), 0))
		harmful := 0
		for range 200 {
			var placed []zones.Node
			for _, n := range random.Perm(lattice.Nodes())[:2+random.IntN(8)] {
				placed = append(placed, zones.Node(n))
			}
			want := builtIn.Exact(placed[0], placed[1:])
			if got := listed.Exact(placed[0], placed[1:]); !reflect.DeepEqual(got, want) {
				t.Fatalf("order %d, source and liars %s: got %v, want %v", order, joinNames(lattice, placed), got, want)
			}
			harmful += min(len(want.Unserved), 1)
		}
		if harmful < 20 {
			t.Errorf("at order %d only %d placements did harm, too few to compare", order, harmful)
		}
	}
}
