package zones

// A Route tells which authorisations a source's values need, from one node to
// a neighbour, when nothing fails. It returns nil if they need none. A route
// only saves messages: the others still follow whenever a value is late.
type Route func(source, from, to Node) (needed func(Zone) bool)

// route is the lattice's [Route].
//
// A node that has a value from two perpendicular neighbours needs no more, so
// a value fills each row or column by itself once one node there has it. That
// node is the one level with the source. Each zone that guards its step is
// authorised from the nearer corner of the border, straight towards it.
func (l *Lattice) route(source, from, to Node) func(Zone) bool {
	row, column := l.Position(source)
	here, there := l.offset(source, from), l.offset(source, to)
	at := func(along, across int) (Node, bool) { return l.At(row+across, column+along) }
	if here.row == there.row {
		here, there = corner{here.column, here.row}, corner{there.column, there.row}
		at = func(along, across int) (Node, bool) { return l.At(row+along, column+across) }
	}
	if here.column == 0 || here.row == 0 || there.row != here.row-sign(here.row) {
		return nil
	}
	behind := here.column - sign(here.column)
	guarded, _ := at(here.column, 0)
	sender, _ := at(behind, 0)
	return func(z Zone) bool {
		if !z.InCore(sender) || z.InCore(guarded) || z.InCore(source) {
			return false
		}
		// How far the corner is on one side; beyond a grid's edge there is none.
		reach := func(side int) int {
			for distance := 1; ; distance++ {
				if n, onMesh := at(behind, side*distance); !onMesh {
					return MaxNodes
				} else if !z.InCore(n) {
					return distance
				}
			}
		}
		return (reach(1) <= reach(-1)) == (here.row > 0)
	}
}

// offset is the shortest way from one node to another.
func (l *Lattice) offset(from, to Node) corner {
	shortest := func(delta, side int) int {
		if !l.wraps {
			return delta
		}
		return (delta+side+(side-1)/2)%side - (side-1)/2
	}
	fromRow, fromColumn := l.Position(from)
	row, column := l.Position(to)
	return corner{shortest(row-fromRow, l.size.Rows), shortest(column-fromColumn, l.size.Columns)}
}

func sign(n int) int { return min(max(n, -1), 1) }
