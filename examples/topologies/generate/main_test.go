package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

func TestTheFilesAreCurrent(t *testing.T) {
	for file, text := range files() {
		if stored, err := os.ReadFile(filepath.Join("..", file)); err != nil || string(stored) != text {
			t.Errorf("%s is out of date (%v): run go generate ./examples/topologies", file, err)
		}
	}
}

func TestNoLoneLiarFoolsAnyNode(t *testing.T) {
	for _, e := range examples() {
		graph, err := topofile.Read(filepath.Join("..", e.file), 0)
		if err != nil {
			t.Fatal(err)
		}
		analyzer, nodes := analysis.New(graph), zones.Node(graph.Nodes())
		for liar := range nodes {
			// Its neighbours are the sources that most zones do nothing for.
			source := graph.Neighbours(liar)[0]
			if fooled := analyzer.Exact(source, []zones.Node{liar}).Fooled; len(fooled) > 0 {
				t.Errorf("%s: %s fools %d nodes about %s", e.file, graph.Name(liar), len(fooled), graph.Name(source))
			}
		}
	}
}
