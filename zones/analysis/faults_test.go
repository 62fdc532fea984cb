package analysis

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

func TestUnlessToldNodesThatHealDoSoRoundTheDeadAndAtBothEndsOfACut(t *testing.T) {
	mesh, rng := torus(8, 2), rand.New(rand.NewPCG(1, 3))
	a := New(mesh)
	for round := range 100 {
		source, f := randomFaults(rng, mesh, 3)
		for range 12 {
			p := zones.Node(rng.IntN(mesh.Nodes()))
			f.Cut = append(f.Cut, [2]zones.Node{p, mesh.Neighbours(p)[rng.IntN(4)]})
		}
		f.Heals = func(p zones.Node) bool { return p%5 != 0 }
		told := f
		told.Healed = func(p, q zones.Node) bool {
			return f.Heals(p) && (slices.Contains(f.Dead, q) || isCut(f, p, q))
		}
		if got, want := a.Predict(source, f), a.Predict(source, told); !reflect.DeepEqual(got, want) {
			t.Fatalf("round %d: got %v, want %v", round, got, want)
		}
	}
}

func TestCuttingALinkThatIsNotThereChangesNothing(t *testing.T) {
	mesh := torus(10, 3)
	a, f := New(mesh), Faults{Byzantine: parse(mesh, "5,5 6,6"), Heals: Everywhere}
	want := a.Predict(0, f)
	f.Cut = [][2]zones.Node{[2]zones.Node(parse(mesh, "4,5 8,8"))}
	if got := a.Predict(0, f); !reflect.DeepEqual(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}
