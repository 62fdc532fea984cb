package advice

import (
	"context"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// mostChosenOn is the size to which a long lattice is cut, to choose its zones.
const mostChosenOn = 2048

// Best picks the family that keeps P highest on a torus or grid, and of equals the cheapest.
// It also gives the tolerance of that, and of the default. The zones that l has play no part.
func Best(ctx context.Context, l *zones.Lattice) (best Choice, tolerates, byDefault int, err error) {
	choices := Choices(l)
	tried := choices
	if !tabulated(l.Size()) && l.Nodes() > mostChosenOn {
		short := min(l.Size().Rows, l.Size().Columns, longestTabulated)
		part, err := Relaid(l, zones.Size{Rows: short, Columns: max(short, mostChosenOn/short)}, nil)
		if err != nil {
			return Choice{}, 0, 0, err
		}
		tried = Choices(part)
	}
	all, err := tolerances(tried, func(t zones.Topology) (float64, error) { return Measure(ctx, t, trialsFor(t, careful)) })
	if err != nil {
		return Choice{}, 0, 0, err
	}
	return choices[slices.Index(all, slices.Max(all))], int(slices.Max(all)), int(all[l.Size().DefaultOrder()-1]), nil
}
