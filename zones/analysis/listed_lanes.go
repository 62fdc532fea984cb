package analysis

import (
	"slices"
	"sync"

	"github.com/zonecast/zonecast/zones"
)

// detourLists gives each node's detours as the node itself sees them. They are
// long, so each is made only when a walk first comes by.
type detourLists []func() *detourList

// A detourList numbers a node's lanes by their place in [zones.View.Detours].
type detourList struct {
	zone     []int32  // by lane
	links    []uint64 // by lane
	ofBorder []int32  // the zone of each in myCtr, or -1 if it has no detour here
	onLink   [][]lane // ascending, and so the same lanes in the same order at both ends
}

func listDetours(t zones.Topology) detourLists {
	lists := make(detourLists, t.Nodes())
	for n := range lists {
		lists[n] = sync.OnceValue(func() *detourList { return detourListOf(zones.ViewOf(t, zones.Node(n))) })
	}
	return lists
}

func detourListOf(view zones.View) *detourList {
	list := &detourList{ofBorder: slices.Repeat([]int32{-1}, len(view.MyCtr)), onLink: make([][]lane, len(view.Neighbours))}
	if view.Detours == nil {
		return list
	}
	zone, detours := int32(-1), view.Detours()
	for i, d := range detours {
		if i == 0 || d.Zone != detours[i-1].Zone {
			zone++
		}
		list.zone, list.links = append(list.zone, zone), append(list.links, d.Links)
		if d.Border >= 0 {
			list.ofBorder[d.Border] = zone
		}
		for link := range list.onLink {
			if d.Links>>link&1 != 0 {
				list.onLink[link] = append(list.onLink[link], lane(i))
			}
		}
	}
	return list
}

// leads reports whether a stop on a detour goes on over a link.
func (lists detourLists) leads(at stop, link int) bool {
	return lists[at.node]().links[at.lane]>>link&1 != 0
}

// lanesOn appends the detours that share a zone with a stop, on the link from
// its node to q. The zone is the node's border-th, and back is q's number for
// the link.
func (lists detourLists) lanesOn(lanes []crossing, at stop, border, link int, q zones.Node, back int) []crossing {
	list := lists[at.node]()
	var zone int32
	if at.lane == borderLane {
		zone = list.ofBorder[border]
	} else {
		zone = list.zone[at.lane]
	}
	near := list.onLink[link]
	i, _ := slices.BinarySearchFunc(near, zone, func(l lane, zone int32) int { return int(list.zone[l] - zone) })
	for ; i < len(near) && list.zone[near[i]] == zone; i++ {
		lanes = append(lanes, crossing{near[i], lists[q]().onLink[back][i]})
	}
	return lanes
}
