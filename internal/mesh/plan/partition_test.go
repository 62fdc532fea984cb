package plan

import (
	"slices"
	"testing"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/zones"
)

func latticeToShare(t *testing.T, size, shape string) zones.Topology {
	t.Helper()
	layout, err := LatticeLayout(config.Geometry{Size: size, Shape: shape})
	if err != nil {
		t.Fatal(err)
	}
	return layout.Topology
}

func equal(hosts int) []int { return slices.Repeat([]int{1}, hosts) }

func hostLoads(owners []int, hosts int) []int {
	loads := make([]int, hosts)
	for _, host := range owners {
		loads[host]++
	}
	return loads
}

// shareOfLinksWithinHosts is 1 if no link crosses hosts, and 0 if all do.
func shareOfLinksWithinHosts(t zones.Topology, owners []int) float64 {
	var within, all float64
	for node, host := range owners {
		for _, q := range t.Neighbours(zones.Node(node)) {
			if all++; owners[q] == host {
				within++
			}
		}
	}
	return within / all
}

func TestFourHostsGetTheQuarters(t *testing.T) {
	want := []int{0, 0, 1, 1, 0, 0, 1, 1, 2, 2, 3, 3, 2, 2, 3, 3}
	if got := inBlocks(latticeToShare(t, "4", config.ShapeTorus), equal(4)); !slices.Equal(got, want) {
		t.Errorf("got %v", got)
	}
}

// On a grid, since a torus would forgive a block that falls apart at the edge.
func TestBlocksOfALatticeAreConnected(t *testing.T) {
	for _, size := range []string{"3", "5x7", "8", "12x3"} {
		grid := latticeToShare(t, size, config.ShapeGrid)
		for hosts := 1; hosts <= grid.Nodes(); hosts++ {
			owners := inBlocks(grid, equal(hosts))
			for host, load := range hostLoads(owners, hosts) {
				first := slices.Index(owners, host)
				if first < 0 || load != len(slices.Collect(outwardsFrom(grid, zones.Node(first), func(n zones.Node) bool { return owners[n] == host }))) {
					t.Fatalf("%s over %d hosts: block %d of %v is empty or in pieces", size, hosts, host, owners)
				}
			}
		}
	}
}

func TestBlocksOfAGraphAreEvenAndKeepMostLinksWithin(t *testing.T) {
	layout, err := GraphLayout("../../../examples/topologies/honeycomb.txt", "", 1)
	if err != nil {
		t.Fatal(err)
	}
	const hosts = 16
	owners := inBlocks(layout.Topology, equal(hosts))
	loads, within := hostLoads(owners, hosts), shareOfLinksWithinHosts(layout.Topology, owners)
	if slices.Max(loads)-slices.Min(loads) > 1 || within < 2.0/3 {
		t.Errorf("loads %v, with %.2f of the links within hosts", loads, within)
	}
}

func TestScatteringIsEvenAndSeparatesNeighbours(t *testing.T) {
	torus := latticeToShare(t, "12", config.ShapeTorus)
	for hosts := 4; hosts <= torus.Nodes(); hosts++ {
		owners := scattered(torus, equal(hosts))
		loads, within := hostLoads(owners, hosts), shareOfLinksWithinHosts(torus, owners)
		if slices.Max(loads)-slices.Min(loads) > 1 || within > 0.03 {
			t.Errorf("%d hosts: loads %v, with %.3f of the links within hosts", hosts, loads, within)
		}
	}
}

func TestNodesAreSharedInProportionToSlots(t *testing.T) {
	torus := latticeToShare(t, "6", config.ShapeTorus)
	for _, c := range []struct{ slots, want []int }{
		{[]int{4, 4, 4}, []int{12, 12, 12}},
		{[]int{8, 2, 2}, []int{24, 6, 6}},
		{[]int{1000, 1, 1}, []int{34, 1, 1}},
		{[]int{1, 1, 1000}, []int{1, 1, 34}},
	} {
		for _, owners := range [][]int{inBlocks(torus, c.slots), scattered(torus, c.slots)} {
			if got := hostLoads(owners, len(c.slots)); !slices.Equal(got, c.want) {
				t.Errorf("slots %v give %v nodes, want %v", c.slots, got, c.want)
			}
		}
	}
}
