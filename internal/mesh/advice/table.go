package advice

import (
	_ "embed"
	"fmt"
	"math"
	"strings"

	"github.com/zonecast/zonecast/zones"
)

// table is what [Measure] gives for square meshes. That takes thousands of
// trials, which on a large mesh are minutes, so it is done ahead. A line is the
// shape, the side, the trials, and the tolerance of orders 1 to 4 and of thick
// zones. An order that does not fit has 0.
//
//go:generate go run ./measure tolerances.txt
//go:embed tolerances.txt
var table string

// longestTabulated is the side in the table's last rows.
const longestTabulated = 100

type row struct {
	shape        string
	side, trials int
	tolerances   [HighestOrder + 1]float64
}

func rows(torus bool) (all []row) {
	for line := range strings.Lines(table) {
		var r row
		t := &r.tolerances
		if _, err := fmt.Sscan(line, &r.shape, &r.side, &r.trials, &t[0], &t[1], &t[2], &t[3], &t[4]); err == nil && (r.shape == "torus") == torus {
			all = append(all, r)
		}
	}
	return all
}

// tabulated reports whether a size is square, or large and nearly so.
func tabulated(size zones.Size) bool {
	const allShapesFit = 16
	short, long := min(size.Rows, size.Columns), max(size.Rows, size.Columns)
	return short == long || short >= allShapesFit && long <= 2*short
}

// lookUp reads a tolerance off the table. Between two rows it grows as a power
// of the side. Past the last row it is that row's, which errs low.
func lookUp(c Choice) (tolerance float64, known bool) {
	l, isLattice := c.Topology.(*zones.Lattice)
	if !isLattice || !tabulated(l.Size()) || c.Order == 0 && !c.Thick {
		return 0, false
	}
	column := c.Order - 1
	if c.Thick {
		column = HighestOrder
	}
	var below row
	side := math.Sqrt(float64(l.Nodes()))
	for _, above := range rows(l.IsTorus()) {
		if float64(above.side) > side {
			share := math.Log(side/float64(below.side)) / math.Log(float64(above.side)/float64(below.side))
			return below.tolerances[column] * math.Pow(above.tolerances[column]/below.tolerances[column], share), true
		}
		below = above
	}
	return below.tolerances[column], true
}
