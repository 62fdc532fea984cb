package zones

import (
	"cmp"
	"slices"
)

const (
	// Reach is how many rings from its core a lattice's border may stray.
	Reach = 4
	// MaxDetours is the most detours that one node may have.
	MaxDetours = 16384
)

// A Detour is one face of the mesh on which a zone's authorisation may travel
// outside the zone's border, as one node on that face sees it. A face of a
// lattice is a unit square. Faces that lie wholly within the core and border
// are no detours: they are the border itself.
//
// A node's detours are grouped by zone, and any two come in the same order at
// every node, so that neighbours can number those on their link without talking.
type Detour struct {
	// Zone is the same for the node's detours of one zone.
	Zone int
	// Border is the zone's index in the node's MyCtr, or -1.
	Border int
	// Links has bit i set if the face holds the link to the node's i-th
	// neighbour, and that neighbour is not in the core.
	Links uint64
}

// Detours lists those of n: each face at n that is within [Reach] of a zone
// whose core does not hold n.
func (l *Lattice) Detours(n Node) []Detour {
	var detours []Detour
	row, column := l.Position(n)
	faces := l.facesAt(n)
	zone, borders := 0, 0
	for _, shape := range l.family {
		for _, top := range l.near(row, shape.Rows, l.size.Rows, max(Reach, shape.Rings)) {
			for _, left := range l.near(column, shape.Columns, l.size.Columns, max(Reach, shape.Rings)) {
				ring := func(at corner) int {
					return max(l.beyond(at.row, top, shape.Rows, l.size.Rows), l.beyond(at.column, left, shape.Columns, l.size.Columns))
				}
				own, border := ring(corner{row, column}), -1
				if own == 0 || !l.HasZone(shape, top, left) {
					continue
				}
				if own <= shape.Rings {
					border, borders = borders, borders+1
				}
				for _, f := range faces {
					farthest := max(ring(f.corner), ring(corner{f.row + 1, f.column + 1}), ring(corner{f.row, f.column + 1}), ring(corner{f.row + 1, f.column}))
					if farthest <= shape.Rings || farthest > Reach {
						continue
					}
					detour := Detour{Zone: zone, Border: border}
					for _, side := range f.sides {
						if ring(side.to) > 0 {
							detour.Links |= 1 << side.link
						}
					}
					detours = append(detours, detour)
				}
				zone++
			}
		}
	}
	return detours
}

// A face is a unit square, known by its top left node, with the two of its
// sides that meet at some node.
type face struct {
	corner
	sides [2]side
}

type side struct {
	to   corner
	link int
}

func (l *Lattice) facesAt(n Node) (faces []face) {
	row, column := l.Position(n)
	neighbours := l.Neighbours(n)
	towards := func(down, right int) side {
		q, _ := l.At(row+down, column+right)
		return side{corner{row + down, column + right}, slices.Index(neighbours, q)}
	}
	for _, down := range [...]int{-1, 1} {
		for _, right := range [...]int{-1, 1} {
			if _, onMesh := l.At(row+down, column+right); onMesh {
				top, left := l.wrap(min(row, row+down), min(column, column+right))
				faces = append(faces, face{corner{top, left}, [2]side{towards(down, 0), towards(0, right)}})
			}
		}
	}
	slices.SortFunc(faces, func(a, b face) int { return cmp.Or(cmp.Compare(a.row, b.row), cmp.Compare(a.column, b.column)) })
	return faces
}

// near lists in order where, along one axis, a core of some width can start so
// as to hold a node of the mesh and be within some rings of a position.
func (l *Lattice) near(position, width, side, rings int) (starts []int) {
	for start := position - rings - width + 1; start <= position+rings; start++ {
		if l.wraps {
			starts = append(starts, (start%side+side)%side)
		} else if start+width > 0 && start < side {
			starts = append(starts, start)
		}
	}
	slices.Sort(starts)
	return slices.Compact(starts)
}

// beyond is how far a position lies outside a core along one axis, by the
// shorter way on a torus.
func (l *Lattice) beyond(position, start, width, side int) int {
	offset := position - start
	if !l.wraps {
		return max(-offset, offset-width+1, 0)
	}
	if offset = (offset%side + side) % side; offset < width {
		return 0
	}
	return min(offset-width+1, side-offset)
}
