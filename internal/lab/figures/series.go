package figures

import (
	"context"
	"math"
	"slices"

	"github.com/zonecast/zonecast/internal/lab/chart"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// A series is one method on one family, measured at every number of faults.
type series struct {
	style     chart.Curve
	topology  zones.Topology
	method    analysis.Method
	estimates []analysis.Estimate // of the first so many numbers of faults
}

// seriesOn lists the paper's curves, dashed, and then the exact ones.
func seriesOn(l *zones.Lattice) ([]*series, error) {
	candidates, err := latticeCandidates(l)
	if err != nil {
		return nil, err
	}
	flooding, err := relaid(l, nil)
	if err != nil {
		return nil, err
	}
	var all []*series
	add := func(name string, colour chart.Colour, t zones.Topology, method analysis.Method) {
		all = append(all, &series{chart.Curve{Name: name, Colour: colour, Dashed: method != analysis.Exact}, t, method, nil})
	}
	colours := [highestOrder]chart.Colour{chart.Yellow, chart.Cyan, chart.Blue, chart.Green}
	squares, thick := candidates[:len(candidates)-1], candidates[len(candidates)-1]
	for i, c := range squares {
		add(c.Name+", theorems", colours[i], c.Topology, analysis.Theorems)
	}
	for i := l.Size().DefaultOrder() - 1; i < len(squares); i++ {
		add(squares[i].Name+", exact", colours[i], squares[i].Topology, analysis.Exact)
	}
	add(thick.Name+", exact", chart.Red, thick.Topology, analysis.Exact)
	add("Explorer", chart.Magenta, l, analysis.Explorer)
	add("flooding", chart.Grey, flooding, analysis.Exact)
	return all, nil
}

// measure stops once P reaches zero, from which it cannot rise.
func (s *series) measure(ctx context.Context, e analysis.Experiment, faults []int) error {
	e.Topology, e.Method = s.topology, s.method
	for _, k := range faults {
		estimate, err := e.Estimate(ctx, k)
		if err != nil {
			return err
		}
		s.estimates = append(s.estimates, estimate)
		if estimate.Reliable.P == 0 && estimate.Contained.P == 0 {
			break
		}
	}
	return nil
}

// faultsOn spans the numbers of faults over which P falls. They crowd near
// zero, where the baselines give out, and scale with the side of the mesh.
func faultsOn(l *zones.Lattice) []int {
	faults := []int{0, 1}
	for _, on100x100 := range []float64{5, 10, 20, 30, 40, 60, 80, 100, 120, 140, 160, 200, 240} {
		faults = append(faults, max(1, int(math.Round(on100x100*math.Sqrt(float64(l.Nodes()))/100))))
	}
	return slices.Compact(faults)
}
