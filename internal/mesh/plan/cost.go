package plan

import (
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/zones"
)

// A Cost is what some zones ask of a mesh.
type Cost struct {
	// Links each carry every value, and authorisations that have a bit for each zone that both ends guard.
	Links       int `json:"links"`
	ZonesOfLink int `json:"mean_zones_per_link"`
	// Borders is the most that one node is on, and Pinned what a hostile neighbour can make that node hold.
	Borders int   `json:"most_borders"`
	Pinned  int64 `json:"max_pinned_bytes"`
}

// Cost takes the middle node of a large lattice for all.
func (l Layout) Cost(t Tuning) Cost {
	busiest := protocol.Busiest(l.Topology)
	c := Cost{Links: l.Links(), Pinned: l.Limits(t).Pinned(busiest)}
	ends, shared := 0, 0
	count := func(n zones.Node) {
		myCtr := l.Topology.MyCtr(n)
		c.Borders = max(c.Borders, len(myCtr))
		for _, q := range l.Topology.Neighbours(n) {
			ends++
			for _, zone := range myCtr {
				if zone.OnBorder(q) {
					shared++
				}
			}
		}
	}
	if lattice, ok := l.Topology.(*zones.Lattice); ok && lattice.Nodes() > 32*32 {
		middle, _ := lattice.At(lattice.Size().Rows/2, lattice.Size().Columns/2)
		count(middle)
	} else {
		for n := range zones.Node(l.Topology.Nodes()) {
			count(n)
		}
	}
	c.ZonesOfLink = (shared + ends/2) / ends
	return c
}
