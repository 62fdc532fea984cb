package demo

import (
	"fmt"
	"slices"
	"testing"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/internal/rig"
	"github.com/zonecast/zonecast/zones"
)

func layoutOf(t *testing.T, size string) plan.Layout {
	layout, err := plan.LatticeLayout(config.Geometry{Size: size})
	rig.Check(t, err)
	return layout
}

func TestVictimsAreATenthAndSpareTheSourceAndItsNeighbours(t *testing.T) {
	for size, want := range map[string]int{"3": 1, "5": 3, "10": 10} {
		torus := layoutOf(t, size).Topology
		for seed := range uint64(20) {
			if got := Victims(torus, seed); len(got) != want || nodeset.Has(got, Source) || nodeset.Meet(got, torus.Neighbours(Source)) || !slices.Equal(got, Victims(torus, seed)) {
				t.Fatalf("size %s, seed %d: %v", size, seed, got)
			}
		}
	}
}

func TestForgersAreNeighboursAndLeaveASourceAndAWitness(t *testing.T) {
	for size, want := range map[string]int{"3": 1, "3x8": 1, "4": 2, "10": 2} {
		lattice := layoutOf(t, size).Lattice()
		placed, err := Forgers(lattice)
		rig.Check(t, err)
		got := placed.Nodes()
		last := slices.Max(got)
		if len(got) != want || slices.Contains(got, Source) || len(nodeset.Minus(got, lattice.Neighbours(last))) != 1 || !nodeset.Has(lattice.Neighbours(last), last+1) {
			t.Errorf("size %s: %v", size, got)
		}
	}
}

func TestAVictimThatHasAlreadyStoppedIsReported(t *testing.T) {
	m := &mesh.Mesh{Members: []mesh.Member{{Name: "a", Folder: config.Folder(t.TempDir())}}}
	if err := (Run{Victims: []zones.Node{0}}).kill(m); fmt.Sprint(err) != "node a has stopped by itself" {
		t.Errorf("got %v", err)
	}
}
