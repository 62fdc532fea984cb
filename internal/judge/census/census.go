// Package census counts the pairs that liars leave reliable, fast enough to search
// over zones and over placements.
//
// It gives the sets of package analysis for a mesh with no dead node. But where
// that follows one source at a time, a census follows 64, each as a bit of a word,
// and walks only the borders that the liars have really parted.
package census

import (
	"cmp"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// A Mesh is a topology laid out for a census. Any number of [Taker] may read it at
// once, but none while a border is being changed.
type Mesh struct {
	neighbours [][]zones.Node
	zones      []zone
	byCore     [][]int32 // by node, the smallest core first
	seats      [][]seat  // by node
}

// A seat is a place on a border.
type seat struct{ zone, place int32 }

// New lays t out. The zones of a graph keep their numbers.
func New(t zones.Topology) *Mesh {
	m := &Mesh{neighbours: make([][]zones.Node, t.Nodes()), byCore: make([][]int32, t.Nodes()), seats: make([][]seat, t.Nodes())}
	for n := range m.neighbours {
		m.neighbours[n] = t.Neighbours(zones.Node(n))
	}
	for z, given := range zonesOf(t) {
		m.zones = append(m.zones, zone{Zone: zones.Zone{Core: given.Core}})
		m.SetBorder(z, given.Border)
		for _, n := range given.Core {
			m.byCore[n] = append(m.byCore[n], int32(z))
		}
	}
	for _, holding := range m.byCore {
		slices.SortStableFunc(holding, func(a, b int32) int { return cmp.Compare(len(m.zones[a].Core), len(m.zones[b].Core)) })
	}
	return m
}

func zonesOf(t zones.Topology) (all []zones.Zone) {
	if g, ok := t.(*zones.Graph); ok {
		return g.Zones()
	}
	for n := range zones.Node(t.Nodes()) {
		for _, z := range t.MyCtr(n) {
			if z.Border[0] == n {
				all = append(all, z)
			}
		}
	}
	return all
}

// Nodes is the number of nodes.
func (m *Mesh) Nodes() int { return len(m.neighbours) }

// Zone returns the z-th zone, with the border that it has now.
func (m *Mesh) Zone(z int) zones.Zone { return m.zones[z].Zone }

// Borders is the number of borders that n is on.
func (m *Mesh) Borders(n zones.Node) int { return len(m.seats[n]) }

// SetBorder gives the z-th zone another border. With none, the zone is gone.
func (m *Mesh) SetBorder(z int, border []zones.Node) {
	for _, n := range m.zones[z].Border {
		m.seats[n] = slices.DeleteFunc(m.seats[n], func(s seat) bool { return int(s.zone) == z })
	}
	m.zones[z].lay(border, m.neighbours)
	for place, n := range border {
		m.seats[n] = append(m.seats[n], seat{int32(z), int32(place)})
	}
}
