package analysis

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// opaque hides a lattice's type, which forces the method for any graph.
type opaque struct{ zones.Topology }

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func square(side int) zones.Size { return zones.Size{Rows: side, Columns: side} }

func torus(side, order int) *zones.Lattice {
	return must(zones.NewTorus(square(side), must(zones.Squares(square(side), order))))
}

func grid(side, order int) *zones.Lattice {
	return must(zones.NewGrid(square(side), must(zones.Squares(square(side), order))))
}

func parse(t zones.Names, list string) []zones.Node {
	var nodes []zones.Node
	for name := range strings.FieldsSeq(list) {
		nodes = append(nodes, must(t.Parse(name)))
	}
	return nodes
}

// spell lists a few nodes by name, and many by their number.
func spell(t zones.Names, nodes []zones.Node) string {
	if len(nodes) > 8 {
		return fmt.Sprint(len(nodes))
	}
	return strings.Join(nodeset.Names(t, nodes), " ")
}

func TestKnownPlacements(t *testing.T) {
	const corner = "8,10 9,9 9,10 10,8 10,9 10,10"
	for _, c := range []struct {
		name                      string
		mesh                      zones.Topology
		source, byzantine         string
		fooled, starved, unserved string
	}{
		{"no liar", torus(10, 3), "1,1", "", "", "", ""},
		{"one liar", torus(10, 3), "1,1", "5,5", "", "", ""},
		{"one liar named twice", torus(10, 3), "1,1", "5,5 5,5", "", "", ""},
		{"side by side", torus(10, 3), "1,1", "5,5 5,6", "", "", ""},
		{"a node between", torus(10, 3), "1,1", "5,5 5,7", "", "5,6", "5,6"},
		{"diagonal", torus(10, 3), "1,1", "5,5 6,6", "5,6 6,5", "", "5,6 6,5"},
		{"diagonal at order 2", torus(10, 2), "1,1", "5,5 6,6", "5,6 6,5", "", "5,6 6,5"},
		{"diagonal at order 1", torus(10, 1), "1,1", "5,5 6,6", "97", "", "97"},
		{"source inside the core", torus(10, 3), "5,6", "5,5 6,6", "97", "", "97"},
		{"corner cut off", grid(10, 3), "8,8", "8,9 9,8", corner, corner, corner},
		{"behind fooled relays", torus(12, 3), "4,6", "1,12 5,11 6,12", "5,12 6,11", "", "2,12 3,12 4,12 5,12 6,11"},
		{"flooding", must(zones.NewTorus(square(10), nil)), "1,1", "5,5", "98", "", "98"},
		{"Byzantine source", torus(10, 3), "5,5", "5,5", "99", "99", "99"},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, mesh := range []zones.Topology{c.mesh, opaque{c.mesh}} {
				o := New(mesh).Exact(parse(mesh, c.source)[0], parse(mesh, c.byzantine))
				got := [3]string{spell(mesh, o.Fooled), spell(mesh, o.Starved), spell(mesh, o.Unserved)}
				if want := [3]string{c.fooled, c.starved, c.unserved}; got != want {
					t.Errorf("%T: fooled, starved and unserved are %q, want %q", mesh, got, want)
				}
			}
		})
	}
}

// randomLattice favours sizes at which a border meets itself round the torus.
func randomLattice(rng *rand.Rand) *zones.Lattice {
	size := zones.Size{Rows: 3 + rng.IntN(8), Columns: 3 + rng.IntN(8)}
	var family zones.Family
	for range rng.IntN(4) {
		rings := 1 + rng.IntN(min(2, (min(size.Rows, size.Columns)-1)/2))
		shape := zones.Shape{Rows: 1 + rng.IntN(size.Rows-2*rings), Columns: 1 + rng.IntN(size.Columns-2*rings), Rings: rings, Stride: rng.IntN(4), Rim: rng.IntN(3)}
		family = append(family, shape)
	}
	if rng.IntN(2) == 0 {
		family = must(zones.Squares(size, 1+rng.IntN(min(4, size.MaxOrder()))))
	}
	if rng.IntN(2) == 0 {
		return must(zones.NewGrid(size, family))
	}
	return must(zones.NewTorus(size, family))
}

// randomCase picks a source and up to most Byzantine nodes.
func randomCase(rng *rand.Rand, t zones.Names, most int) (source zones.Node, byzantine []zones.Node) {
	order := rng.Perm(t.Nodes())
	for _, n := range order[1 : 1+rng.IntN(most+1)] {
		byzantine = append(byzantine, zones.Node(n))
	}
	return zones.Node(order[0]), byzantine
}

func TestExactAgreesWithNaiveFixedPoint(t *testing.T) {
	for seed := range uint64(250) {
		rng := rand.New(rand.NewPCG(seed, 0))
		mesh := randomLattice(rng)
		fast, generic := New(mesh), New(opaque{mesh})
		for round := range 20 {
			source, byzantine := randomCase(rng, mesh, 6)
			got, want := fast.Exact(source, byzantine), generic.Exact(source, byzantine)
			if !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d, round %d: lattice method %v, graph method %v", seed, round, got, want)
			}
			if round > 0 {
				continue // the naive method is slow
			}
			if want := naiveOutcome(mesh, source, byzantine); !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d: got %v, naive %v", seed, got, want)
			}
		}
	}
}
