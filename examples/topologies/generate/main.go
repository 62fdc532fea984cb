// Generate writes the example topologies into the current folder. Run it with
// "go generate ./examples/topologies".
package main

import (
	"fmt"
	"log"
	"os"
	"strings"
)

type edge [2]string

// An example is a file of edges, under a line that says what they are.
type example struct {
	file, about string
	edges       []edge
}

func examples() []example {
	return []example{
		honeycomb("honeycomb-small.txt", 6, 10),
		honeycomb("honeycomb.txt", 20, 20),
		sensorField("field-small.txt", 56, 1),
		sensorField("field.txt", 400, 1),
	}
}

func (e example) text() string {
	var out strings.Builder
	fmt.Fprintf(&out, "# %s\n# Written by: go generate ./examples/topologies\n", e.about)
	for _, edge := range e.edges {
		fmt.Fprintln(&out, edge[0], edge[1])
	}
	return out.String()
}

func main() {
	for _, e := range examples() {
		if err := os.WriteFile(e.file, []byte(e.text()), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}
