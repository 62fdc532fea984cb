package analysis

import (
	"fmt"
	"iter"
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// rectangles finds the zones of a lattice by arithmetic, and lists none.
type rectangles struct {
	lattice *zones.Lattice
	size    zones.Size
	wraps   bool
	family  zones.Family
	widest  int    // the longest side of any core
	cells   []cell // by node, to spare two divisions at every step of a walk
}

type cell struct{ row, column int32 }

// A box is a rectangle of cells, which on a torus may straddle the seams.
type box struct{ top, left, rows, columns int }

func newRectangles(l *zones.Lattice) *rectangles {
	r := &rectangles{l, l.Size(), l.IsTorus(), l.Family(), 0, make([]cell, l.Nodes())}
	for _, shape := range r.family {
		r.widest = max(r.widest, shape.Rows, shape.Columns)
	}
	for n := range r.cells {
		row, column := l.Position(zones.Node(n))
		r.cells[n] = cell{int32(row), int32(column)}
	}
	return r
}

func (r *rectangles) axis(p, q zones.Node) mark {
	switch {
	case len(r.family) == 0: // flooding: one neighbour is enough
		return offeredTwice
	case r.cells[p].row == r.cells[q].row:
		return offeredAlong
	}
	return offeredAcross
}

func (*rectangles) prepare(_ *spread, _, _ []zones.Node) {}

func (r *rectangles) authorise(s *spread, q, p zones.Node) bool {
	if r.plainlyAuthorise(s, q, p) {
		return true
	}
	for _, shape := range r.family {
		for core := range r.cores(shape, r.corners(shape, q, p)) {
			if !r.letsOut(s, core, shape.Rings, p) {
				return false
			}
		}
	}
	return true
}

// cores yields the cores of a shape whose top left lies among the corners.
func (r *rectangles) cores(shape zones.Shape, corners box) iter.Seq[box] {
	return func(yield func(box) bool) {
		for top := corners.top; top < corners.top+corners.rows; top++ {
			for left := corners.left; left < corners.left+corners.columns; left++ {
				if r.lattice.HasZone(shape, top, left) && !yield(box{top, left, shape.Rows, shape.Columns}) {
					return
				}
			}
		}
	}
}

func (r *rectangles) holding(n zones.Node) iter.Seq[zones.Zone] {
	return func(yield func(zones.Zone) bool) {
		for _, shape := range r.family {
			for core := range r.cores(shape, r.corners(shape, n, n)) {
				inner := r.nodesIn(core)
				if !yield(zones.Zone{Core: inner, Border: nodeset.Minus(r.nodesIn(core.grown(shape.Rings)), inner)}) {
					return
				}
			}
		}
	}
}

func (r *rectangles) nodesIn(b box) []zones.Node {
	nodes := make([]zones.Node, 0, b.rows*b.columns)
	for row := range b.rows {
		for column := range b.columns {
			if n, onMesh := r.lattice.At(b.top+row, b.left+column); onMesh {
				nodes = append(nodes, n)
			}
		}
	}
	slices.Sort(nodes)
	return nodes
}

func (r *rectangles) plainlyAuthorise(s *spread, q, p zones.Node) bool {
	return !s.severed() && (r.flanked(s, q, p, -1) || r.flanked(s, q, p, +1))
}

// flanked spots the usual case, a straight front, without looking at any zone.
// Every guarding border runs sideways from p and then turns back into q's
// line. So all authorise if, to one side and as far as the widest reaches, p's
// line is clear and q's has accepted.
func (r *rectangles) flanked(s *spread, q, p zones.Node, direction int) bool {
	at, side, unit := int(r.cells[p].column), r.size.Columns, 1
	if r.cells[p].row == r.cells[q].row {
		at, side, unit = int(r.cells[p].row), r.size.Rows, r.size.Columns
	}
	for step := 1; step <= r.widest; step++ {
		to := at + step*direction
		if r.wraps && (to < 0 || to >= side) {
			to = (to + side) % side
		}
		shift := zones.Node((to - at) * unit)
		if to < 0 || to >= side || s.marks[p+shift]&silent != 0 || !s.has(q+shift) {
			return false
		}
	}
	return true
}

func (r *rectangles) letsOut(s *spread, core box, rings int, p zones.Node) bool {
	whole := core.grown(rings)
	return s.sourcedIn(func(n zones.Node) bool { return r.inside(core, n) }) ||
		s.authorised(p, func(n zones.Node) bool { return r.inside(whole, n) && !r.inside(core, n) }) ||
		s.authorisedByDetour(p, func() string { return r.name(core, rings) }, func(lanes []crossing, at stop, link int) []crossing {
			return r.lanesOn(lanes, core, rings, at.node, s.whole.linksOf(at.node)[link].to)
		})
}

// name is the zone's, as the lattice gives it.
func (r *rectangles) name(core box, rings int) string {
	if r.wraps {
		core.top, core.left = (core.top+r.size.Rows)%r.size.Rows, (core.left+r.size.Columns)%r.size.Columns
	}
	return fmt.Sprintf("%v at %d,%d", zones.Shape{Rows: core.rows, Columns: core.columns, Rings: rings}, core.top+1, core.left+1)
}

// corners returns where the top left of a core must be to hold q but not its
// neighbour p: such a core has q anywhere on the side that faces p. Given the
// same node twice, it returns the corners of all the cores that hold it.
func (r *rectangles) corners(shape zones.Shape, q, p zones.Node) box {
	from, to := r.cells[q], r.cells[p]
	top, rows := starts(int(from.row), int(to.row), shape.Rows, r.size.Rows)
	left, columns := starts(int(from.column), int(to.column), shape.Columns, r.size.Columns)
	return box{top, left, rows, columns}
}

// starts is corners in one dimension.
func starts(from, to, width, side int) (first, count int) {
	switch to - from {
	case 0:
		return from - width + 1, width
	case 1, 1 - side:
		return from - width + 1, 1
	}
	return from, 1
}

func (r *rectangles) inside(b box, n zones.Node) bool {
	at := r.cells[n]
	return r.within(int(at.row)-b.top, b.rows, r.size.Rows) &&
		r.within(int(at.column)-b.left, b.columns, r.size.Columns)
}

// within is inside in one dimension. No box starts a whole side off the mesh,
// so the offset wraps at most once.
func (r *rectangles) within(offset, width, side int) bool {
	return uint(offset) < uint(width) ||
		r.wraps && (uint(offset+side) < uint(width) || uint(offset-side) < uint(width))
}

func (b box) grown(rings int) box {
	return box{b.top - rings, b.left - rings, b.rows + 2*rings, b.columns + 2*rings}
}
