package main

import (
	"slices"
	"testing"

	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

func TestNotationSpellsTheThickFamily(t *testing.T) {
	const written = "1 2e1 6r2e3 8r2e5 12r2s2e7"
	thick := zones.Thick(zones.Size{Rows: 100, Columns: 100})
	if got, err := parseFamily(written); err != nil || !slices.Equal(got, thick) {
		t.Errorf("parsed %v, %v", got, err)
	}
	if got := formatFamily(thick); got != written {
		t.Errorf("formatted as %s", got)
	}
}

func TestLossesAddUpToTheEstimate(t *testing.T) {
	b := bench{side: 20, faults: 12, trials: 2000, seed: 1}
	family, _ := parseFamily("1 2 3")
	mesh, _ := b.lattice(family)
	estimate, err := analysis.Experiment{Topology: mesh, Trials: 2000}.Estimate(t.Context(), b.faults)
	l := b.measure(mesh)
	if p := 1 - l.total()/1e4; err != nil || p < estimate.Reliable.Low || p > estimate.Reliable.High || slices.Min(l[:]) == 0 {
		t.Errorf("losses %v, estimate %+v, %v", l, estimate.Reliable, err)
	}
}

func TestClimbImprovesWithinItsLimit(t *testing.T) {
	const limit = 14
	b := bench{side: 20, faults: 8, trials: 100, seed: 1}
	start, _ := b.lattice(zones.Family{{Rows: 1, Columns: 1, Rings: 1}})
	var totals []float64
	climb(b, start, limit, func(mesh *zones.Lattice, l losses) {
		totals = append(totals, l.total())
		if zonesPerNode(mesh) > limit {
			t.Errorf("%s is over the limit", formatFamily(mesh.Family()))
		}
	})
	if last := totals[len(totals)-1]; last != slices.Min(totals) || last > totals[0]/2 {
		t.Errorf("losses went %v", totals)
	}
}
