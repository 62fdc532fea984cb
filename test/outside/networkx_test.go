//go:build outside

package outside

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/internal/rig"
	"github.com/zonecast/zonecast/zones"
)

// Debian's networkx is for Debian's Python, which need not be the first on PATH.
const debianPython = "/usr/bin/python3"

func output(t *testing.T, program string, args ...string) string {
	t.Helper()
	var complaints strings.Builder
	command := exec.Command(program, args...)
	command.Stderr = &complaints
	out, err := command.Output()
	if err != nil {
		t.Fatalf("%s: %v: %s", program, err, &complaints)
	}
	return string(out)
}

// labelled returns a network's links and positions by the nodes' labels.
func labelled(n *topofile.Network) (links [][2]string, positions map[string][2]float64) {
	positions = map[string][2]float64{}
	for name, at := range n.Places.Positions {
		positions[n.Places.Label(name)] = at
	}
	for _, edge := range n.Graph.Edges() {
		p, q := n.Places.Label(n.Graph.Name(edge[0])), n.Places.Label(n.Graph.Name(edge[1]))
		links = append(links, [2]string{min(p, q), max(p, q)})
	}
	slices.SortFunc(links, func(a, b [2]string) int { return slices.Compare(a[:], b[:]) })
	return links, positions
}

func TestWeReadWhatNetworkxWrites(t *testing.T) {
	const seeds, filesPerSeed = 4, 37
	files := 0
	for line := range strings.Lines(output(t, debianPython, "testdata/write_graphs.py", t.TempDir(), fmt.Sprint(seeds))) {
		var want struct {
			Path      string
			Range     float64
			Links     [][2]string
			Positions map[string][2]float64
		}
		rig.Check(t, json.Unmarshal([]byte(line), &want))
		network, err := topofile.Load(want.Path, topofile.Options{})
		if files++; want.Range > 0 {
			network, err = topofile.LoadPositions(want.Path, want.Range, false)
		}
		if err != nil {
			t.Error(err)
		} else if links, positions := labelled(network); !slices.Equal(links, want.Links) || !reflect.DeepEqual(positions, want.Positions) || len(network.Remarks.Warnings) > strings.Count(filepath.Base(want.Path), "untidy") { // of its isolated node
			t.Errorf("%v\nread  %v %v\nwrote %v %v", network.Remarks, links, positions, want.Links, want.Positions)
		}
	}
	if files != seeds*filesPerSeed {
		t.Errorf("networkx wrote %d files", files)
	}
}

func TestNetworkxAndGraphvizReadWhatWeWrite(t *testing.T) {
	graph, err := zones.NewGraph([]string{"a", "1,2", "Küche"}, [][2]zones.Node{{0, 1}, {1, 2}}, nil)
	rig.Check(t, err)
	places := topofile.Places{Positions: map[string][2]float64{"a": {0, 0}, "1,2": {1, 0}, "Küche": {1, 1}}, Labels: map[string]string{"a": `<"A" & \N>`}}
	weak := topofile.Attribute{Name: "weak", Kind: topofile.Flag, Of: func(n zones.Node) string { return fmt.Sprint(n == 1) }}
	var graphML, dot strings.Builder
	path := filepath.Join(t.TempDir(), "net")
	rig.Check(t, topofile.WriteGraphML(&graphML, graph, places, weak), topofile.WriteDOT(&dot, graph, places, weak))
	rig.Check(t, os.WriteFile(path+".graphml", []byte(graphML.String()), 0o600), os.WriteFile(path+".dot", []byte(dot.String()), 0o600))

	mustContain(t, output(t, debianPython, "-c", `
import networkx, sys
graph = networkx.read_graphml(sys.argv[1])
print(len(graph.edges), *(f"{n}|{a['label']}|{a['weak'] is True}|{a['y'] > 0}" for n, a in graph.nodes(data=True)))`, path+".graphml"),
		`2 a|<"A" & \N>|False|False 1,2|1,2|True|False Küche|Küche|False|True`)
	drawn := output(t, "neato", "-n", "-Tsvg", path+".dot")
	mustContain(t, drawn, `>&lt;&quot;A&quot; &amp; \N&gt;</text>`)
	mustContain(t, drawn, "<title>1,2&#45;&#45;Küche</title>")
}
