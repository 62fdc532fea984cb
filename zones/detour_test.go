package zones

import (
	"crypto/sha256"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"
)

// A defined detour is one by the definition, with its zone's name.
type defined struct {
	zone  string
	links uint64
}

// ringsOf finds each node's ring by spreading from the core, diagonals too.
func ringsOf(l *Lattice, core []Node) map[Node]int {
	rings, queue := map[Node]int{}, slices.Clone(core)
	for _, n := range core {
		rings[n] = 0
	}
	for i := 0; i < len(queue); i++ {
		row, column := l.Position(queue[i])
		for step := range 9 {
			n, onMesh := l.At(row+step/3-1, column+step%3-1)
			if _, seen := rings[n]; onMesh && !seen {
				rings[n], queue = rings[queue[i]]+1, append(queue, n)
			}
		}
	}
	return rings
}

// definedDetours goes through every zone and face, in the order promised.
func definedDetours(l *Lattice) map[Node][]defined {
	all := map[Node][]defined{}
	for _, shape := range l.family {
		first := corner{1 - shape.Rows, 1 - shape.Columns}
		if l.wraps {
			first = corner{}
		}
		for top := first.row; top < l.size.Rows; top++ {
			for left := first.column; left < l.size.Columns; left++ {
				if l.HasZone(shape, top, left) {
					defineDetours(l, l.zone(shape, corner{top, left}), all)
				}
			}
		}
	}
	return all
}

func defineDetours(l *Lattice, zone Zone, all map[Node][]defined) {
	rings := ringsOf(l, zone.Core)
	for n := range Node(l.Nodes()) {
		var face []Node
		row, column := l.Position(n)
		for _, step := range [...]corner{{0, 0}, {0, 1}, {1, 1}, {1, 0}} {
			if q, onMesh := l.At(row+step.row, column+step.column); onMesh && rings[q] <= Reach {
				face = append(face, q)
			}
		}
		if len(face) < 4 || !slices.ContainsFunc(face, func(q Node) bool { return !zone.InCore(q) && !zone.OnBorder(q) }) {
			continue
		}
		for _, p := range face {
			want := defined{zone: zone.Name}
			for link, q := range l.Neighbours(p) {
				if slices.Contains(face, q) {
					want.links |= 1 << link
				}
			}
			all[p] = append(all[p], want)
		}
	}
}

func TestLatticeDetoursMeetTheDefinition(t *testing.T) {
	for _, size := range []Size{{3, 3}, {4, 7}, {9, 10}, {13, 12}} {
		odd := Family{{Rows: 1, Columns: size.Columns - 2, Rings: 1, Stride: 2, Rim: 1}}
		for _, family := range []Family{must(Squares(size, size.DefaultOrder())), Thick(size), odd} {
			for _, l := range []*Lattice{must(NewTorus(size, family)), must(NewGrid(size, family))} {
				all := definedDetours(l)
				for n := range Node(l.Nodes()) {
					checkDetours(t, l, n, all[n])
				}
			}
		}
	}
}

func checkDetours(t *testing.T, l *Lattice, n Node, want []defined) {
	t.Helper()
	got, myCtr := l.Detours(n), l.MyCtr(n)
	where := fmt.Sprintf("%v of %v, torus %v, node %s", l.family, l.size, l.wraps, l.Name(n))
	if len(got) != len(want) {
		t.Fatalf("%s: %d detours, want %d", where, len(got), len(want))
	}
	for i, d := range got {
		border := slices.IndexFunc(myCtr, func(z Zone) bool { return z.Name == want[i].zone })
		if d.Links != want[i].links || d.Border != border || i > 0 && (d.Zone == got[i-1].Zone) != (want[i].zone == want[i-1].zone) {
			t.Fatalf("%s: detour %d is %+v, want %+v on border %d", where, i, d, want[i], border)
		}
	}
}

func TestTheLargestZonesKeepWithinMaxDetours(t *testing.T) {
	size := Size{60, 60}
	for _, l := range []*Lattice{torusOf(size, 21), must(NewTorus(size, Thick(size)))} {
		if got := len(l.Detours(0)); got > MaxDetours {
			t.Errorf("%v has %d detours", l.family, got)
		}
	}
}

func TestTheFacesOfATorusAreItsSquares(t *testing.T) {
	graph := networkOf(torusOf(Size{7, 9}, 1))
	if len(graph.faces) != graph.Nodes() || slices.ContainsFunc(graph.faces, func(face []Node) bool { return len(face) != 4 }) {
		t.Errorf("got %v", graph.faces)
	}
}

// lanesOn tells each of p's detours towards q by what both ends can know of it:
// whether it shares the zone of the one before, and the zone if it borders both.
func lanesOn(g *Graph, detours [][]Detour, p, q Node) (lanes []string) {
	link, last := slices.Index(g.neighbours[p], q), -1
	for _, d := range detours[p] {
		if d.Links>>link&1 == 0 {
			continue
		}
		lane := map[bool]string{true: "same", false: "next"}[d.Zone == last]
		if d.Border >= 0 {
			if zone := g.zones[g.myCtr[p][d.Border]]; zone.OnBorder(q) {
				lane += zone.Name
			}
		}
		lanes, last = append(lanes, lane), d.Zone
	}
	return lanes
}

func checkAgreement(t *testing.T, g *Graph) (most int) {
	t.Helper()
	var detours [][]Detour
	for n := range Node(g.Nodes()) {
		detours = append(detours, g.Detours(n))
		most = max(most, len(detours[n]))
	}
	for _, edge := range g.Edges() {
		if mine, theirs := lanesOn(g, detours, edge[0], edge[1]), lanesOn(g, detours, edge[1], edge[0]); !slices.Equal(mine, theirs) {
			t.Fatalf("on %v one end has %d lanes, and the other %d that differ", edge, len(mine), len(theirs))
		}
	}
	return most
}

func TestNeighboursOnAGraphAgreeOnTheirDetours(t *testing.T) {
	random := rand.New(rand.NewPCG(4, 0))
	for range 30 {
		checkAgreement(t, must(randomGraph(random, 2+random.IntN(40)).WithOrder(1+random.IntN(3))))
	}
}

func TestNeighboursAgreeWhenTheirDetoursAreCut(t *testing.T) {
	network := must(networkOf(torusOf(Size{7, 7}, 1)).WithOrder(1))
	crowded := must(network.WithZones(slices.Repeat(network.Zones(), MaxMyCtr/8)))
	if uncut := len(network.Detours(0)) * MaxMyCtr / 8; uncut <= maxGraphDetours {
		t.Fatalf("%d detours need no cutting", uncut)
	}
	if most := checkAgreement(t, crowded); most > maxGraphDetours || most < maxGraphDetours/2 {
		t.Errorf("a node has %d detours", most)
	}
}

// Nodes store their detours, and `audit` works them out again.
func TestDetoursOnAGraphNeverChange(t *testing.T) {
	var edges [][2]Node
	for n := range Node(60) {
		edges = append(edges, [2]Node{n, (n + 1) % 60}, [2]Node{n, (n + 2 + n*n%7) % 60})
	}
	network, digest := must(NewGraph(numbered(60), edges, nil)), sha256.New()
	var listed []Zone
	for n := range Node(network.Nodes()) {
		near := setOf(network.neighbours[n], network.rim(network.neighbours[n]))
		if zone, err := network.NewZone([]Node{n}, minus(near, []Node{n})); err == nil {
			listed = append(listed, zone)
		}
	}
	graph := must(network.WithZones(listed))
	for n := range Node(graph.Nodes()) {
		fmt.Fprint(digest, graph.facesAt[n], graph.Detours(n))
	}
	if got := fmt.Sprintf("%d zones, %.8x", len(listed), digest.Sum(nil)); got != "60 zones, 97586f866cae230d" {
		t.Errorf("got %s", got)
	}
}
