package analysis

import (
	"math/rand/v2"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

// The analysis finds a lattice's lanes by arithmetic of its own, and its
// promises hold only if they are those that the nodes use.
func TestALinkHasAsManyLanesAsItsNodesGiveIt(t *testing.T) {
	for seed := range uint64(30) {
		rng := rand.New(rand.NewPCG(seed, 4))
		mesh := randomLattice(rng)
		r := newRectangles(mesh)
		for range 10 {
			view := zones.ViewOf(mesh, zones.Node(rng.IntN(mesh.Nodes())))
			link := rng.IntN(len(view.Neighbours))
			q, want := view.Neighbours[link], 0
			for _, zone := range view.MyCtr {
				if zone.OnBorder(q) {
					want++
				}
			}
			for _, d := range view.Detours() {
				want += int(d.Links >> link & 1)
			}
			var lanes []crossing
			for _, shape := range r.family {
				corners := box{0, 0, r.size.Rows, r.size.Columns}
				if !r.wraps {
					corners = box{1 - shape.Rows, 1 - shape.Columns, r.size.Rows + shape.Rows - 1, r.size.Columns + shape.Columns - 1}
				}
				for core := range r.cores(shape, corners) {
					lanes = r.lanesOn(lanes, core, shape.Rings, view.Self, q)
				}
			}
			if len(lanes) != want {
				t.Fatalf("seed %d: the link from %d to %d has %d lanes, want %d", seed, view.Self, q, len(lanes), want)
			}
		}
	}
}
