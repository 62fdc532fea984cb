package advice

import (
	"context"
	"errors"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// mostChosenOn is the size to which a long lattice is cut, to choose its zones.
const mostChosenOn = 2048

// Best picks the zones that keep P highest on the network of t, and of equals
// the cheapest. The zones that t has play no part.
func Best(ctx context.Context, t zones.Topology) (Choice, error) {
	choices := Choices(t)
	if len(choices) == 0 {
		return Choice{}, errors.New("no zones can be generated for this graph: list them in its file")
	}
	tried := choices
	if l, ok := t.(*zones.Lattice); ok && !tabulated(l.Size()) && l.Nodes() > mostChosenOn {
		short := min(l.Size().Rows, l.Size().Columns, longestTabulated)
		part, err := Relaid(l, zones.Size{Rows: short, Columns: max(short, mostChosenOn/short)}, nil)
		if err != nil {
			return Choice{}, err
		}
		tried = Choices(part)
	}
	all, err := tolerances(tried, func(t zones.Topology) (float64, error) { return Measure(ctx, t, trialsFor(t, careful)) })
	if err != nil {
		return Choice{}, err
	}
	return choices[slices.Index(all, slices.Max(all))], nil
}
