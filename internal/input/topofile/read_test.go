package topofile

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

func read(t *testing.T, content string, order int) (*zones.Graph, error) {
	t.Helper()
	return Read(saved(t, "net.txt", content), order)
}

func saved(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func linksOf(graph *zones.Graph) string {
	var edges []string
	for _, edge := range graph.Edges() {
		edges = append(edges, joinNames(graph, edge[:]))
	}
	return strings.Join(edges, "; ")
}

func mustRead(t *testing.T, content string, order int) *zones.Graph {
	t.Helper()
	graph, err := read(t, content, order)
	if err != nil {
		t.Fatalf("%.200q: %v", content, err)
	}
	return graph
}

func TestEdgeListsAsPeopleWriteThem(t *testing.T) {
	for want, files := range map[string][]string{
		"a b; b c": {
			"a b\nb c",
			"c b\nb a\na b\n\nb c\n",
			"\ufeff# sensors\r\n  a   b  # near\r\n% more\r\n// and more\r\nb\u00a0c\r\n",
			"\xff\xfea\x00 \x00b\x00\n\x00b\x00 \x00c\x00",
			"a b {}\nb c {'weight': 2, 'label': 'link #2; a -> b'}",
			"a b 0.5\nb c -1e-3",
			"a b 0,5\nb c 2",
			"a\tb\t1\nb\t\tc\t2",
			"a,b\nb, c",
			"a;b;0,5\nb ; c ; 1",
			"sep=;\na;b;;\n;;;\nb;c;;",
			`"a","b","{'w': 1}"` + "\n'b' “c”",
			"a -- b;\nb -> c",
			"a - b\nb<->c",
			"a--b\nb--c",
			"a ｂ NaN\nb c 1",
			"source,target\na,b\nsource,target\nb,c",
			"From\tTo\na\tb\nb\tc",
			"node_1 node_2\na b\nb c",
			",source,target,note\n0,a,b,Bob's 5 m; new\n1,b,c,",
			"Type;Target;Source\nUndirected;b;a\nUndirected;c;b",
			"[Edges]\na b\nb c",
		},
		"0,1 0,2; 0,2 0,10": {
			"0,10 0,2\n0,2 0,1",
			"(0, 1) (0, 2) {}\n(0, 2) (0, 10) {}",
			"(0, 1),(0, 2),1.5\n(0, 2),(0, 10),2",
			`"0,1","0,2"` + "\n0,2;0,10",
		},
		"1 2; 2 10":                {"1,2\n2,10", "1 2 1\n2 10 1", "1, 2, 7\n10, 2, 7"},
		"node1 node2; node2 node3": {"node1 node2\nnode2 node3", "node1,node2,weight\nnode1,node2,1\nnode2,node3,1"},
		"Bad Küche; Flur Küche":    {"Küche Bad\nKu\u0308che Flur"},
		"hall,1 hall,2":            {"('hall', 1) ('hall', 2)", "hall,1 -- hall,2"},
		"7 07":                     {"[nodes]\n7, 07\n[edges]\n07 7"},
	} {
		for _, file := range files {
			if got := linksOf(mustRead(t, file, 1)); got != want {
				t.Errorf("%q reads as %q, want %q", file, got, want)
			}
		}
	}
}

const square = "a b\nb c\nc d\nd a\n"

func TestBadFilesAreRefusedWithTheLine(t *testing.T) {
	for file, want := range map[string]string{
		"":                                  "there are no edges",
		"# soon\nsource,target\n":           "there are no edges",
		"a b\nc":                            `line 2: "c" is not an edge`,
		"a b c\nb c a":                      `line 1: "a b c" is more than two names`,
		"1,1,1,2":                           "is more than two names",
		"1 -- 2 -- 3":                       "is more than two names",
		"1--2--3":                           "is more than two names",
		"1 2 3\n2 3":                        `line 2: "2 3" has 2 columns, and line 1 has 3`,
		"Hall Attic\nHall Room 2":           "line 2:",
		"1,2 0.5":                           "holds ' '",
		"a,b\n#REF!,b":                      "line 2:",
		"1,2\n2,NaN":                        "line 2: NaN looks like an empty cell",
		"a,,1":                              "name is empty",
		"a b\nb \x1b[2J":                    `holds '\x1b'`,
		"a b\nA c\nb c":                     "a and A may be one node",
		"1 2\n2.0 1":                        "line 2: 2 and 2.0 may be one node",
		"left,right\na,b":                   `line 1, "left,right", is linked to nothing else`,
		"source target\nsource a":           "may be a header or an edge",
		"source target 1\nsource a 2":       "may be a header or an edge",
		"source,target\n0,a,b":              "does not fit the header on line 1",
		"source,target\na b":                "does not fit the header on line 1",
		square + "x y":                      "in 2 pieces: {a b c d}, {x y}: link them, or give --largest-component",
		"[nodes]\na b\n[edges]\na c":        "line 4: c is missing from [nodes]",
		"[zonecast topology 2]\na b":        "upgrade it",
		square + "[zone]":                   `line 5: "[zone]" is not a heading`,
		square + "[zones]\na\na | b d":      "line 7: the border is not connected: add nodes that join {b} to {d}",
		square + "[zones]\na | b c":         "line 6: the border does not cut off the core",
		square + "[zones]\na | b c e":       `line 6: no node is named "e"`,
		square + "[zones]\na | b | c":       "line 6: a zone has two parts",
		strings.Repeat("\n", maxLines+1):    "lines are too many",
		strings.Repeat("a", maxLineBytes+1): "line 1 is longer than the limit",
		chain(maxNodes + 1):                 "nodes are too many",
	} {
		_, err := read(t, file, 0)
		if err == nil || !strings.Contains(err.Error(), want) || strings.ContainsAny(err.Error(), "\n\x1b") {
			t.Errorf("%.60q: got error %v, want one line with %q", file, err, want)
		}
	}
}

func chain(nodes int) string {
	var file strings.Builder
	for n := 1; n < nodes; n++ {
		fmt.Fprintln(&file, n-1, n)
	}
	return file.String()
}

func TestListedZonesReplaceGeneratedOnes(t *testing.T) {
	graph := mustRead(t, square+"[zones]\nb, a\nd | c a b", 0)
	if _, got, _ := strings.Cut(written(t, graph), zonesHeading); got != "\na b | c d\nd | a b c\n" {
		t.Errorf("zones are %q", got)
	}
}

func TestOrderZeroIsTheDefault(t *testing.T) {
	file := edgeList(torus(t, 7, 1))
	for order, want := range map[int]int{0: 3 * 49, 1: 49, 2: 2 * 49} {
		if got := len(mustRead(t, file, order).Zones()); got != want {
			t.Errorf("order %d gives %d zones, want %d", order, got, want)
		}
	}
}
