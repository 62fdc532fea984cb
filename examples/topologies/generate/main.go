// Generate writes the example topologies into the current folder. Run it with
// "go generate ./examples/topologies".
package main

import (
	"fmt"
	"log"
	"os"
	"strings"
)

const writtenBy = "# Written by: go generate ./examples/topologies\n"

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
	fmt.Fprintf(&out, "# %s\n%s", e.about, writtenBy)
	for _, edge := range e.edges {
		fmt.Fprintln(&out, edge[0], edge[1])
	}
	return out.String()
}

// files has the text of each.
func files() map[string]string {
	all := map[string]string{"site.csv": site(32, 1)}
	for _, e := range examples() {
		all[e.file] = e.text()
	}
	return all
}

func main() {
	for file, text := range files() {
		if err := os.WriteFile(file, []byte(text), 0o644); err != nil {
			log.Fatal(err)
		}
	}
}
