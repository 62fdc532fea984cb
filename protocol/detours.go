package protocol

import (
	"time"

	"github.com/zonecast/zonecast/zones"
)

// A border is one node wide, so dead nodes cut it. A detour is a lane for one
// zone on one face of the mesh. A node that has healed round a link joins the
// lanes that the link carried: what one of them authorises, all do. The border
// so becomes the walk round the core in the mesh that is still alive.
//
// Each detour keeps its own state, and only a node's own down links join any.
// A neighbour can ask for a lane, as want.go describes, but cannot join two.
// docs/healing.md says why that is safe.

type detours struct {
	all []detour // nil until one is needed
	// ring leads from each lane to another that is joined with it, and so
	// back to itself. joined holds the lanes that are not alone.
	ring   []int
	joined laneSet

	stale      bool // what neighbours want has changed
	nextUpdate time.Duration
}

type detour struct {
	zones.Detour
	lane     int            // or noLane. Once given, it is kept.
	leader   int            // the same for detours that are joined
	onBorder bool           // of a leader: they are joined with the zone's border
	ends     [2]*linkDetour // the node's links on the face
}

const noLane = -1

func (n *Node) loadDetours() {
	d := &n.detours
	if d.all != nil {
		return
	}
	listed := n.view.Detours()
	d.all = make([]detour, len(listed))
	for i, each := range listed {
		d.all[i] = detour{Detour: each, lane: noLane, leader: i}
		for q := range linkSet(each.Links).all() {
			n.links[q].detours = append(n.links[q].detours, linkDetour{detour: i})
		}
	}
	for _, l := range n.links {
		for i, ld := range l.detours {
			ends := &d.all[ld.detour].ends
			ends[0], ends[1] = &l.detours[i], ends[0]
		}
	}
}

// joinLanes follows a change in the links that are healed round. What has
// already crossed a join stays when it is undone.
func (n *Node) joinLanes() {
	n.loadDetours()
	all := n.detours.all
	for from, to := 0, 0; from < len(all); from = to {
		for ; to < len(all) && all[to].Zone == all[from].Zone; to++ {
			all[to].leader, all[to].onBorder = to, false
		}
		n.joinZone(all[from:to])
	}
	n.chooseDetours(true)
}

func (n *Node) joinZone(zone []detour) {
	const none = -1
	join := func(leader, other int) int {
		for i := range zone {
			if leader != none && zone[i].leader == other {
				zone[i].leader = leader
			}
		}
		if leader == none {
			return other
		}
		return leader
	}
	var borderLinks linkSet
	for q := range n.healing.now.all() {
		if border := zone[0].Border; border >= 0 && n.links[q].shared.has(border) {
			borderLinks.add(q)
		}
	}
	joinOver := func(links linkSet) int {
		leader := none
		for i := range zone {
			if linkSet(zone[i].Links)&links != 0 {
				leader = join(leader, zone[i].leader)
			}
		}
		return leader
	}
	for q := range (n.healing.now &^ borderLinks).all() {
		joinOver(1 << q)
	}
	// The border is one lane, so all that is joined with it is joined together.
	if leader := joinOver(borderLinks); leader != none {
		n.detours.all[leader].onBorder = true
	}
}

// layLanes brings all that depends on the lanes and their joins up to date.
func (n *Node) layLanes() {
	d := &n.detours
	d.ring, d.joined = d.ring[:0], n.noLanes()
	for lane := range n.lanes {
		d.ring = append(d.ring, lane)
	}
	for _, each := range d.all {
		leader := d.all[each.leader]
		with := leader.lane
		if leader.onBorder {
			with = leader.Border
		}
		if each.lane != noLane && each.lane != with {
			d.ring[each.lane], d.ring[with] = d.ring[with], each.lane
			d.joined.add(each.lane)
			d.joined.add(with)
		}
	}
	n.sizeSets()
	for q := range n.links {
		n.layLink(&n.links[q])
	}
	for _, st := range n.inOrder {
		n.widenSlots(st)
		n.applyAgain(st)
	}
}

// addJoined adds to a set every lane that is joined with one of its own.
func (d *detours) addJoined(set laneSet) laneSet {
	for i, joined := range d.joined {
		for bit := range (laneSet{set[i] & joined}).all() {
			for start, lane := 64*i+bit, d.ring[64*i+bit]; lane != start; lane = d.ring[lane] {
				set.add(lane)
			}
		}
	}
	return set
}

// applyAgain lets what came before a join or a new lane count for it, since
// values are sent once, and floors only when they rise.
func (n *Node) applyAgain(st *stream) {
	if st.source == n.view.Self {
		return
	}
	lanes := n.noLanes()
	withJoined := func(set laneSet) laneSet {
		copy(lanes, set)
		return n.detours.addJoined(lanes)
	}
	for s := range st.slots() {
		for c := &s.first; c != nil; c = c.other {
			s.authorise(c, withJoined(c.lanes))
			for q := range c.from.all() {
				s.authorise(c, n.links[q].carried)
			}
		}
		for _, ticket := range s.ticketsAsideOn(n.detours.joined) {
			c := s.takeAside(&ticket, &n.stray)
			s.authorise(c, withJoined(c.lanes))
			s.putAside(c)
		}
		s.authorise(nil, withJoined(s.anyValue())) // last, as the others may add to it
		st.changed = st.open()
	}
	for lane := range n.detours.joined.all() {
		if lane < len(st.figures) && st.figures[lane] > st.floor {
			clear(lanes)
			lanes.add(lane)
			n.raiseFigures(st, st.figures[lane], n.detours.addJoined(lanes))
		}
	}
	for q := range st.peers {
		n.raiseFigures(st, st.peers[q].floor, n.links[q].carried)
	}
	n.touch(st)
	n.advance(st)
}
