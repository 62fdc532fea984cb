package zones

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// Both ends of a link, and the files that nodes keep, depend on the numbering of
// zones and detours. So no digest in this file may ever be edited.

// numberingOf digests the zones and detours of some nodes, in their order.
func numberingOf(topology Topology, every Node) string {
	digest := sha256.New()
	for n := Node(0); int(n) < topology.Nodes(); n += every {
		view := ViewOf(topology, n)
		for _, zone := range view.MyCtr {
			fmt.Fprintln(digest, zone.Core, zone.Border)
		}
		for _, d := range view.Detours() {
			fmt.Fprintln(digest, d.Zone, d.Border, d.Links)
		}
	}
	return fmt.Sprintf("%.8x", digest.Sum(nil))
}

func TestTheNumberingOnALatticeNeverChanges(t *testing.T) {
	size := Size{17, 20}
	for name, c := range map[string]struct {
		lattice *Lattice
		every   Node
		want    string
	}{
		"a small torus": {torusOf(Size{5, 6}, 3), 1, "f30f7a1b8abc85f4"},
		"a torus":       {torusOf(size, 3), 19, "3ea0c72b257d822d"},
		"a grid":        {gridOf(size, 3), 19, "63af53e11a14e565"},
		"a thick torus": {must(NewTorus(size, Thick(size))), 57, "53487a5dafe7b7c0"},
		"a thick grid":  {must(NewGrid(size, Thick(size))), 19, "691d7fc31d92fcde"},
	} {
		if got := numberingOf(c.lattice, c.every); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestThickIsTheTableInTheManual(t *testing.T) {
	want := Family{
		{Rows: 1, Columns: 1, Rings: 1},
		{Rows: 2, Columns: 2, Rings: 1, Rim: 1},
		{Rows: 6, Columns: 6, Rings: 2, Rim: 3},
		{Rows: 8, Columns: 8, Rings: 2, Rim: 5},
		{Rows: 12, Columns: 12, Rings: 2, Rim: 7, Stride: 2},
	}
	if got := Thick(Size{16, 16}); !slices.Equal(got, want) {
		t.Errorf("got %#v", got)
	}
}

// chorded is a ring with random chords.
func chorded(seed uint64, nodes, chords int) *Graph {
	random, edges := rand.NewPCG(seed, 5), ringOf(Node(nodes))
	for range chords {
		if p, q := Node(random.Uint64()%uint64(nodes)), Node(random.Uint64()%uint64(nodes)); p != q {
			edges = append(edges, [2]Node{p, q})
		}
	}
	return joined(edges)
}

func TestTheFacesOfAGraphNeverChange(t *testing.T) {
	for name, c := range map[string]struct {
		nodes, chords, graphs int
		want                  string
	}{
		"long cycles":           {60, 12, 20, "3e859953ed2b644e"},
		"short cycles":          {12, 20, 100, "d89c985c1a6c1999"},
		"searches that run out": {1500, 2200, 1, "1583eb45808a3fc2"},
	} {
		digest := sha256.New()
		for seed := range uint64(c.graphs) {
			graph := chorded(seed, c.nodes, c.chords)
			for _, face := range graph.faces {
				fmt.Fprintln(digest, setOf(face))
			}
		}
		if got := fmt.Sprintf("%.8x", digest.Sum(nil)); got != c.want {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestAFaceHasAtMostTwelveNodes(t *testing.T) {
	for nodes, want := range map[Node]int{3: 1, 11: 1, 12: 1, 13: 0, 14: 0} {
		if got := joined(ringOf(nodes)).faces; len(got) != want {
			t.Errorf("a ring of %d has the faces %v", nodes, got)
		}
	}
}

func TestTheFacesOfANodeChainAllItsLinksTogether(t *testing.T) {
	// Each of a's links is on two triangles, but only a longer cycle joins the two halves.
	graph := must(sketch("ab ac ad bc cd db ae af ag ef fg ge bh hi ie"))
	search := faceSearch{Graph: graph, met: make([]meeting, graph.Nodes())}
	if faces := search.round(0); len(faces) != 7 || spell(graph, setOf(faces[6])) != "a b e h i" {
		t.Errorf("got %v", faces)
	}
}

func TestTheSearchForFacesGoesNoFurtherOnceItHasMetOver256Nodes(t *testing.T) {
	// The nodes 1 to met are all within three hops of 0, and the last closes a cycle.
	for met, want := range map[Node]int{256: 1, 257: 0} {
		graph := joined(bush(1, 5, met-4), chain(2, 4), [][2]Node{{0, 1}, {0, 2}, {4, met}})
		search := faceSearch{Graph: graph, met: make([]meeting, graph.Nodes())}
		if got := search.round(0); len(got) != want {
			t.Errorf("among %d nodes it found %v", met, got)
		}
	}
}

// The zones are listed, as generated ones may change from version to version.
func TestTheDetoursOfListedZonesNeverChange(t *testing.T) {
	torus := torusOf(Size{7, 8}, 2)
	var squares []Zone
	for _, shape := range torus.family {
		for n := range torus.Nodes() {
			squares = append(squares, torus.zone(shape, corner{n / 8, n % 8}))
		}
	}
	// The one link more gives some nodes more faces than others.
	uneven := joined(networkOf(torus).Edges(), [][2]Node{{0, 9}})
	squares = slices.DeleteFunc(squares, func(z Zone) bool { return z.InCore(0) || z.InCore(9) })
	for copies, want := range map[int]string{1: "fb84b43daea3701b", 30: "139583f031a15de2"} { // 30 are more than a node may keep
		if got := numberingOf(must(uneven.WithZones(slices.Repeat(squares, copies))), Node(copies/4+1)); got != want {
			t.Errorf("%d of each zone: got %s, want %s", copies, got, want)
		}
	}
}
