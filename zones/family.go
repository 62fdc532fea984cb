package zones

import "fmt"

// A Shape is a rectangular core inside a border of one or more rings.
type Shape struct {
	Rows, Columns int // of the core
	Rings         int
	// Stride spaces the zones out: the row and column of a core's top left
	// node, counted from 0, are multiples of it. Zero stands for 1, which
	// puts a zone at every position.
	Stride int
	// Rim leaves out, on a grid, every zone whose core crosses a line drawn
	// this many nodes in from an edge. A border that is clipped, or that hugs
	// the edge, is easily cut, and such a cut strands whole strips of nodes.
	Rim int
}

// A Family is the shapes of a lattice's zones. With none, the protocol is
// plain flooding.
type Family []Shape

// Squares is the paper's family of the given order: every square core up to
// that width, each inside a single ring.
func Squares(size Size, order int) (Family, error) {
	if order < 1 || order > size.MaxOrder() {
		return nil, fmt.Errorf("order %d does not fit a %v mesh: choose 1 to %d", order, size, size.MaxOrder())
	}
	family := make(Family, order)
	for i := range family {
		family[i] = Shape{Rows: i + 1, Columns: i + 1, Rings: 1}
	}
	return family, nil
}

func (s Shape) fits(size Size) bool {
	return min(s.Rows, s.Columns, s.Rings) >= 1 && min(s.Stride, s.Rim) >= 0 &&
		s.Rows+2*s.Rings <= size.Rows && s.Columns+2*s.Rings <= size.Columns
}

// borderSize is also the most zones of this shape that can have one node on
// their border.
func (s Shape) borderSize() int {
	return (s.Rows+2*s.Rings)*(s.Columns+2*s.Rings) - s.Rows*s.Columns
}

func (s Shape) String() string {
	if s.Rings == 1 {
		return fmt.Sprintf("%dx%d", s.Rows, s.Columns)
	}
	return fmt.Sprintf("%dx%d in %d rings", s.Rows, s.Columns, s.Rings)
}
