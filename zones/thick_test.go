package zones

import (
	"slices"
	"strings"
	"testing"
)

// remembered spares checkZones from deriving each myCtr nine times.
type remembered struct {
	Topology
	myCtr [][]Zone
}

func remember(t Topology) remembered {
	r := remembered{Topology: t}
	for n := range Node(t.Nodes()) {
		r.myCtr = append(r.myCtr, t.MyCtr(n))
	}
	return r
}

func (r remembered) MyCtr(n Node) []Zone { return r.myCtr[n] }

func TestThickMeetsTheDefinition(t *testing.T) {
	// An odd side puts a seam in the stride.
	for _, size := range []Size{{3, 3}, {4, 10}, {10, 11}, {16, 17}} {
		checkZones(t, remember(must(NewTorus(size, Thick(size)))))
	}
	for _, size := range []Size{{3, 3}, {4, 10}, {10, 11}, {16, 27}} {
		checkZones(t, remember(must(NewGrid(size, Thick(size)))))
	}
}

func TestThickKeepsTheShapesThatFit(t *testing.T) {
	for side, want := range map[int]int{3: 8, 4: 20, 9: 20, 10: 84, 12: 164, 15: 164, 16: 192, 100: 192} {
		size := Size{side, 100}
		torus := must(NewTorus(size, Thick(size)))
		for _, n := range []Node{0, 1, 100, 101} {
			if got := len(torus.MyCtr(n)); got != want {
				t.Errorf("on %v, %s is on %d borders, want %d", size, torus.Name(n), got, want)
			}
		}
	}
}

func TestStrideAndRimChooseThePositions(t *testing.T) {
	for _, c := range []struct {
		shape Shape
		build func(Size, Family) (*Lattice, error)
		want  string // by the core's first row, from two above the mesh
	}{
		{Shape{Rows: 3, Columns: 1, Rings: 1, Rim: 2}, NewGrid, "xx..xxxx..xx"},
		{Shape{Rows: 3, Columns: 1, Rings: 1, Rim: 2}, NewTorus, "xxxxxxxxxxxx"},
		{Shape{Rows: 3, Columns: 1, Rings: 1, Stride: 3}, NewGrid, "..x..x..x..x"},
		{Shape{Rows: 3, Columns: 1, Rings: 1, Stride: 3}, NewTorus, ".xx..x..x..x"},
	} {
		lattice := must(c.build(Size{10, 10}, Family{c.shape}))
		got := slices.Repeat([]string{"."}, len(c.want))
		for i := range got {
			if lattice.HasZone(c.shape, i-2, 3) {
				got[i] = "x"
			}
		}
		if strings.Join(got, "") != c.want {
			t.Errorf("%#v, torus %v: got %s, want %s", c.shape, lattice.IsTorus(), got, c.want)
		}
	}
}
