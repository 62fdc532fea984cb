package zones

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// A Lattice is a torus or a grid. Its nodes are numbered row by row, and
// named by 1-based coordinates, row first: "3,4".
type Lattice struct {
	size   Size
	wraps  bool
	family Family
}

// NewTorus returns a lattice whose opposite edges are joined.
func NewTorus(size Size, family Family) (*Lattice, error) { return newLattice(size, true, family) }

// NewGrid returns a lattice with edges, at which its zones are clipped.
func NewGrid(size Size, family Family) (*Lattice, error) { return newLattice(size, false, family) }

func newLattice(size Size, wraps bool, family Family) (*Lattice, error) {
	if err := size.check(); err != nil {
		return nil, err
	}
	myCtr := 0
	for _, shape := range family {
		if !shape.fits(size) {
			return nil, fmt.Errorf("a zone of %v does not fit a %v mesh", shape, size)
		}
		if myCtr += shape.borderSize(); myCtr > MaxMyCtr {
			return nil, fmt.Errorf("these zones put a node on more borders than the limit of %d: choose a lower order", MaxMyCtr)
		}
	}
	return &Lattice{size, wraps, slices.Clone(family)}, nil
}

// Size returns the rows and columns.
func (l *Lattice) Size() Size { return l.size }

// IsTorus reports whether opposite edges are joined.
func (l *Lattice) IsTorus() bool { return l.wraps }

// Family returns the shapes of the zones.
func (l *Lattice) Family() Family { return l.family }

// Nodes implements [Names].
func (l *Lattice) Nodes() int { return l.size.Rows * l.size.Columns }

// Position returns the row and column of n, counted from 0.
func (l *Lattice) Position(n Node) (row, column int) {
	return int(n) / l.size.Columns, int(n) % l.size.Columns
}

// At returns the node at a position counted from 0. A torus wraps it; a grid
// reports false beyond its edge.
func (l *Lattice) At(row, column int) (Node, bool) {
	r, c := l.wrap(row, column)
	if r < 0 || r >= l.size.Rows || c < 0 || c >= l.size.Columns {
		return 0, false
	}
	return Node(r*l.size.Columns + c), true
}

func (l *Lattice) wrap(row, column int) (int, int) {
	if !l.wraps {
		return row, column
	}
	rows, columns := l.size.Rows, l.size.Columns
	return (row%rows + rows) % rows, (column%columns + columns) % columns
}

// Name implements [Names].
func (l *Lattice) Name(n Node) string {
	row, column := l.Position(n)
	return strconv.Itoa(row+1) + "," + strconv.Itoa(column+1)
}

// Parse implements [Names].
func (l *Lattice) Parse(name string) (Node, error) {
	first, second, _ := strings.Cut(name, ",")
	row, column, ok := parsePair(first, second)
	switch {
	case !ok:
		return 0, fmt.Errorf("%q is not a coordinate: write row,column, such as 3,4", name)
	case row < 1 || row > l.size.Rows || column < 1 || column > l.size.Columns:
		return 0, fmt.Errorf("%d,%d is off the %v mesh: coordinates run from 1,1 to %d,%d",
			row, column, l.size, l.size.Rows, l.size.Columns)
	}
	n, _ := l.At(row-1, column-1)
	return n, nil
}

// Neighbours implements [Topology].
func (l *Lattice) Neighbours(n Node) []Node {
	row, column := l.Position(n)
	neighbours := make([]Node, 0, 4)
	for _, step := range [...][2]int{{-1, 0}, {0, -1}, {0, 1}, {1, 0}} {
		if q, ok := l.At(row+step[0], column+step[1]); ok {
			neighbours = append(neighbours, q)
		}
	}
	slices.Sort(neighbours)
	return neighbours
}
