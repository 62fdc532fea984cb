package zones

import (
	"cmp"
	"fmt"
	"slices"
)

// A corner is the position of a core's top left node. On a grid it may lie
// beyond the edge.
type corner struct{ row, column int }

// MyCtr implements [Topology]. Zones come in the order of the family's
// shapes, then by the row and column of the core's top left node.
func (l *Lattice) MyCtr(n Node) []Zone {
	var myCtr []Zone
	for _, shape := range l.family {
		for _, at := range l.cornersAround(n, shape) {
			if zone := l.zone(shape, at); len(zone.Core) > 0 {
				myCtr = append(myCtr, zone)
			}
		}
	}
	return myCtr
}

// HasZone reports whether a shape's stride and rim allow a core whose top left
// is at a position counted from 0. A torus wraps it.
func (l *Lattice) HasZone(shape Shape, row, column int) bool {
	if shape.Stride > 1 {
		if r, c := l.wrap(row, column); r%shape.Stride != 0 || c%shape.Stride != 0 {
			return false
		}
	}
	return l.wraps || shape.Rim == 0 ||
		!crossesRim(row, shape.Rows, shape.Rim, l.size.Rows) && !crossesRim(column, shape.Columns, shape.Rim, l.size.Columns)
}

func crossesRim(first, width, rim, side int) bool {
	crosses := func(line int) bool { return first < line && line < first+width }
	return crosses(rim) || crosses(side-rim)
}

// cornersAround lists where a shape must stand to have n on its border.
func (l *Lattice) cornersAround(n Node, shape Shape) []corner {
	row, column := l.Position(n)
	var corners []corner
	shape.each(func(down, right int, inCore bool) {
		if r, c := l.wrap(row-down, column-right); !inCore && l.HasZone(shape, r, c) {
			corners = append(corners, corner{r, c})
		}
	})
	slices.SortFunc(corners, func(a, b corner) int {
		return cmp.Or(cmp.Compare(a.row, b.row), cmp.Compare(a.column, b.column))
	})
	return corners
}

func (l *Lattice) zone(shape Shape, at corner) Zone {
	zone := Zone{Name: fmt.Sprintf("%v at %d,%d", shape, at.row+1, at.column+1)}
	shape.each(func(down, right int, inCore bool) {
		switch n, onMesh := l.At(at.row+down, at.column+right); {
		case onMesh && inCore:
			zone.Core = append(zone.Core, n)
		case onMesh:
			zone.Border = append(zone.Border, n)
		}
	})
	slices.Sort(zone.Core)
	slices.Sort(zone.Border)
	return zone
}

// each visits the core and the border, as offsets from the core's corner.
func (s Shape) each(visit func(down, right int, inCore bool)) {
	for down := -s.Rings; down < s.Rows+s.Rings; down++ {
		for right := -s.Rings; right < s.Columns+s.Rings; right++ {
			visit(down, right, down >= 0 && down < s.Rows && right >= 0 && right < s.Columns)
		}
	}
}
