// Measure writes the table of tolerances that package advice embeds.
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"

	"github.com/zonecast/zonecast/internal/mesh/advice"
	"github.com/zonecast/zonecast/zones"
)

var sides = []int{3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 18, 20, 24, 32, 48, 64, 100}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: measure FILE")
	}
	table := []byte("# Written by `go generate`: shape, side, trials, orders 1 to 4, thick.\n")
	for _, side := range sides {
		size := zones.Size{Rows: side, Columns: side}
		table = appendRow(table, "torus", must(zones.NewTorus(size, nil)))
		table = appendRow(table, "grid", must(zones.NewGrid(size, nil)))
		if err := os.WriteFile(os.Args[1], table, 0o644); err != nil {
			log.Fatal(err)
		}
	}
}

func appendRow(table []byte, shape string, l *zones.Lattice) []byte {
	trials := min(20_000_000/l.Nodes()/1000*1000, 5000)
	var tolerances [advice.HighestOrder + 1]float64
	for _, c := range advice.Choices(l) {
		column := c.Order - 1
		if c.Thick {
			column = advice.HighestOrder
		}
		tolerances[column] = must(advice.Measure(context.Background(), c.Topology, trials))
	}
	table = fmt.Appendf(table, "%-5s %3d %5d", shape, l.Size().Rows, trials)
	for _, t := range tolerances {
		table = fmt.Appendf(table, " %8.3f", math.Floor(t*1000)/1000)
	}
	return append(table, '\n')
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}
