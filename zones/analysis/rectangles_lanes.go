package analysis

import "github.com/zonecast/zonecast/zones"

// lanesOn appends the lanes that the link from p to q carries for one zone. A
// detour is numbered by the top left node of its face.
func (r *rectangles) lanesOn(lanes []crossing, core box, rings int, p, q zones.Node) []crossing {
	from, to := r.cells[p], r.cells[q]
	ringP, ringQ := r.ring(core, from), r.ring(core, to)
	if min(ringP, ringQ) == 0 {
		return lanes
	}
	outer := max(ringP, ringQ)
	if outer <= rings {
		lanes = append(lanes, crossing{borderLane, borderLane})
	}
	first := from
	if right, _ := r.step(from, cell{0, 1}); right != to {
		if below, _ := r.step(from, cell{1, 0}); below != to {
			first = to
		}
	}
	sideways := cell{1, 0}
	if from.column == to.column {
		sideways = cell{0, 1}
	}
	addFace := func(corner, beside cell) {
		if farthest := max(outer, r.ring(core, beside)); farthest > rings && farthest <= zones.Reach {
			face := lane(int(corner.row)*r.size.Columns + int(corner.column))
			lanes = append(lanes, crossing{face, face})
		}
	}
	if before, onMesh := r.step(first, cell{-sideways.row, -sideways.column}); onMesh {
		addFace(before, before)
	}
	if after, onMesh := r.step(first, sideways); onMesh {
		addFace(first, after)
	}
	return lanes
}

func (r *rectangles) step(from, by cell) (to cell, onMesh bool) {
	rows, columns := int32(r.size.Rows), int32(r.size.Columns)
	to = cell{from.row + by.row, from.column + by.column}
	if to.row >= 0 && to.row < rows && to.column >= 0 && to.column < columns {
		return to, true
	}
	if !r.wraps {
		return to, false
	}
	return cell{(to.row + rows) % rows, (to.column + columns) % columns}, true
}

// ring is 0 in the core, 1 next to it, and so on outwards.
func (r *rectangles) ring(core box, at cell) int {
	return max(r.beyond(int(at.row)-core.top, core.rows, r.size.Rows), r.beyond(int(at.column)-core.left, core.columns, r.size.Columns))
}

// beyond is ring in one dimension, by the shorter way on a torus.
func (r *rectangles) beyond(offset, width, side int) int {
	straight := func(offset int) int { return max(-offset, offset-width+1, 0) }
	if !r.wraps {
		return straight(offset)
	}
	return min(straight(offset), straight(offset-side), straight(offset+side), straight(offset-2*side))
}
