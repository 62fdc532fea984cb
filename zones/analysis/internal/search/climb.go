package main

import (
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// climb reports the first family, and then each single change that loses fewer
// pairs within the limit on zones per node, until there is none.
func climb(b bench, best *zones.Lattice, limit int, report func(*zones.Lattice, losses)) {
	least := b.measure(best)
	report(best, least)
	for improved := limit > 0; improved; {
		improved = false
		for _, family := range changes(best.Family()) {
			mesh, err := b.lattice(family)
			if err != nil || zonesPerNode(mesh) > limit {
				continue // it does not fit, or costs too much
			}
			if l := b.measure(mesh); l.total() < least.total() {
				best, least, improved = mesh, l, true
				report(best, least)
				break
			}
		}
	}
}

// changes drops, alters or adds one shape.
func changes(family zones.Family) (all []zones.Family) {
	for i, shape := range family {
		all = append(all, slices.Delete(slices.Clone(family), i, i+1))
		for _, variant := range variants(shape) {
			all = append(all, slices.Replace(slices.Clone(family), i, i+1, variant))
			if variant.Rows > shape.Rows && !slices.Contains(family, variant) {
				all = append(all, slices.Insert(slices.Clone(family), i+1, variant))
			}
		}
	}
	return all
}

func variants(s zones.Shape) (all []zones.Shape) {
	for _, by := range []int{+1, -1} {
		size, rings, stride, rim := s, s, s, s
		size.Rows, size.Columns = s.Rows+by, s.Columns+by
		rings.Rings += by
		stride.Stride = max(s.Stride, 1) + by
		rim.Rim += by
		all = append(all, size, rings, stride, rim)
	}
	return all
}

func zonesPerNode(mesh *zones.Lattice) int {
	centre, _ := mesh.At(mesh.Size().Rows/2, mesh.Size().Columns/2)
	return len(mesh.MyCtr(centre))
}
