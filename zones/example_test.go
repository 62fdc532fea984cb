package zones_test

import (
	"fmt"
	"log"

	"github.com/zonecast/zonecast/zones"
)

// A node of a torus stands on the borders of the zones round it.
func Example() {
	size := zones.Size{Rows: 10, Columns: 10}
	family, err := zones.Squares(size, 3)
	if err != nil {
		log.Fatal(err)
	}
	torus, err := zones.NewTorus(size, family)
	if err != nil {
		log.Fatal(err)
	}
	node, _ := torus.Parse("5,5")
	view := zones.ViewOf(torus, node)
	fmt.Println(len(view.Neighbours), "neighbours and", len(view.MyCtr), "borders")
	first := view.MyCtr[0]
	fmt.Printf("%s has a core of %d and a border of %d\n", first.Name, len(first.Core), len(first.Border))
	// Output:
	// 4 neighbours and 36 borders
	// 1x1 at 4,4 has a core of 1 and a border of 8
}

// Zones can be generated for any connected network. Here a hub stands in a ring.
func ExampleGraph_WithOrder() {
	names := []string{"hub", "north", "east", "south", "west"}
	network, err := zones.NewGraph(names, [][2]zones.Node{{0, 1}, {0, 2}, {0, 3}, {0, 4}, {1, 2}, {2, 3}, {3, 4}, {4, 1}}, nil)
	if err != nil {
		log.Fatal(err)
	}
	graph, err := network.WithOrder(1)
	if err != nil {
		log.Fatal(err)
	}
	zone := graph.Zones()[0]
	fmt.Print(graph.Name(zone.Core[0]), " is watched by")
	for _, n := range zone.Border {
		fmt.Print(" ", graph.Name(n))
	}
	// Output: hub is watched by north east south west
}
