package advice

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

func lattice(torus bool, rows, columns, order int) *zones.Lattice {
	size := zones.Size{Rows: rows, Columns: columns}
	if torus {
		return must(zones.NewTorus(size, must(zones.Squares(size, order))))
	}
	return must(zones.NewGrid(size, must(zones.Squares(size, order))))
}

func TestTheTableHoldsWhatIsMeasured(t *testing.T) {
	for _, torus := range []bool{true, false} {
		all := rows(torus)
		if all[0].side != 3 || all[len(all)-1].side != longestTabulated {
			t.Errorf("the table runs from %v to %v", all[0], all[len(all)-1])
		}
		for _, r := range all[:min(len(all), 3**long)] {
			for _, c := range Choices(lattice(torus, r.side, r.side, 1)) {
				got, known := lookUp(c)
				if want := must(Measure(t.Context(), c.Topology, r.trials)); !known || math.Abs(got-want) > 0.0011 {
					t.Errorf("%s %d, %v: the table has %v for %v: run go generate", r.shape, r.side, c, got, want)
				}
			}
		}
	}
}

func TestASizeBetweenTwoRowsLiesBetweenThem(t *testing.T) {
	at := func(rows, columns int) float64 {
		tolerance, _ := lookUp(Choice{Order: 3, Topology: lattice(true, rows, columns, 3)})
		return tolerance
	}
	if low, between, high := at(32, 32), at(32, 50), at(48, 48); between <= low || between >= high {
		t.Errorf("%v is not between %v and %v", between, low, high)
	}
}

func TestBest(t *testing.T) {
	for _, c := range []struct {
		mesh *zones.Lattice
		want string
	}{
		{lattice(true, 3, 3, 1), "order 1"},
		{lattice(true, 8, 8, 3), "order 2"},
		{lattice(false, 8, 8, 3), "order 1"},
		{lattice(false, 16, 16, 3), "thick"},
		{lattice(true, 1000, 1000, 3), "thick"},
		{lattice(true, 5, 9, 3), "order 2"},
		{lattice(true, 3, 2000, 1), "order 1"},
	} {
		got, tolerates, byDefault, err := Best(t.Context(), c.mesh)
		if err != nil || got.String() != c.want || got.Topology.Nodes() != c.mesh.Nodes() || tolerates < byDefault {
			t.Errorf("%d nodes: got %v, which tolerates %d against %d (%v); want %s", c.mesh.Nodes(), got, tolerates, byDefault, err, c.want)
		}
	}
}

func TestToleranceInOneLine(t *testing.T) {
	listed := graphOf(wheel(6), 1)
	for want, mesh := range map[string]zones.Topology{
		"tolerate no liar,*; --zones thick would tolerate about 2 liars.": lattice(false, 16, 16, 3),
		"tolerate 1 liar,*; --order 2 would tolerate about 2 liars.":      lattice(true, 8, 8, 3),
		"tolerate about 2 liars,*reliable.":                               lattice(true, 8, 8, 2),
		"tolerate 1 liar,*--order 2 would tolerate about 2 liars.":        lattice(true, 8, 8, 6),
		"tolerate 1 liar,*reliable.":                                      graphOf(prism(5), 3),
		"tolerate no liar,*reliable.":                                     must(listed.WithZones(listed.Zones()[:2])),
		"With no zones*every node.":                                       must(listed.WithZones(nil)),
		"tolerate at least 32 liars*how many more.":                       lattice(true, 40, 110, 4),
		"tolerate at least*thick would tolerate at least 137 liars.":      lattice(true, 200, 200, 3),
		"Two nodes*them.":                                                 graphOf(links("0-1"), 3),
	} {
		inside, end, _ := strings.Cut(want, "*")
		if got := must(Tolerance(t.Context(), mesh)); !strings.Contains(got, inside) || !strings.HasSuffix(got, end) {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

// Every `init` pays for this.
func BenchmarkAdvice(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 0))
	var torus []edge
	for l, p := lattice(true, 141, 141, 1), zones.Node(0); int(p) < l.Nodes(); p++ {
		for _, q := range l.Neighbours(p) {
			torus = append(torus, edge{p, q})
		}
	}
	for name, mesh := range map[string]zones.Topology{
		"8x8": lattice(true, 8, 8, 3), "6x10": lattice(true, 6, 10, 3), "12x40": lattice(true, 12, 40, 3), "256x256": lattice(true, 256, 256, 3), "64x1024": lattice(true, 64, 1024, 3),
		"backbone of 40": graphOf(backbone(rng, 40, 4), 3), "backbone of 500": graphOf(backbone(rng, 500, 4), 3), "backbone of 4941": graphOf(backbone(rng, 4941, 6), 3),
		"3-connected of 60": graphOf(threeConnected(rng, 60), 3), "torus as a graph of 19881": graphOf(torus, 3),
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				must(Tolerance(b.Context(), mesh))
				weaknessOf(mesh, 3)
			}
		})
	}
}
