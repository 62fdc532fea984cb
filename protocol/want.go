package protocol

import (
	"fmt"
	"time"

	"github.com/zonecast/zonecast/wire"
)

// A node has hundreds of detours, and with every link up needs none. So one is
// kept and sent only where it is wanted. A node wants those that it has joined
// with a border, and whatever feeds a lane that a neighbour wants of it.
//
// A want counts its hops from the border. Once the border no longer needs it,
// it can only go round in a circle, and so counts up to the limit and ends.
//
// Wants save work and decide nothing: a false one makes a node keep state that
// the rule already allows.

// wantPause bounds how often a neighbour can make a node choose afresh.
const wantPause = 10 * time.Millisecond

// A linkDetour is one of the detours that a link carries. Hops of 0 stand for
// not wanted.
type linkDetour struct {
	detour             int
	theirs, ours, told uint8
}

func (n *Node) hearWant(q, lane, hops int) error {
	n.loadDetours()
	l := &n.links[q]
	if lane >= len(l.detours) {
		return fmt.Errorf("%w: the link has no detour %d", wire.ErrMalformed, lane)
	}
	l.detours[lane].theirs, n.detours.stale = uint8(hops), true
	return nil
}

func (n *Node) forgetWants(l *link) {
	for i := range l.detours {
		l.detours[i].theirs, l.detours[i].told = 0, 0
		n.detours.stale = true
	}
}

func (n *Node) updateDetours() {
	if d := &n.detours; d.stale && n.now >= d.nextUpdate {
		d.nextUpdate = n.now + wantPause
		n.chooseDetours(false)
	}
}

// A demand is the two nearest wants for some joined detours. The second is
// for the link of the first, which gains nothing by hearing its own words.
type demand struct {
	nearest, second uint8
	from            *linkDetour
}

func (n *Node) demands() []demand {
	all := n.detours.all
	demands := make([]demand, len(all))
	for i := range all {
		if !all[i].onBorder {
			demands[i] = demand{nearest: wire.MaxHops + 1, second: wire.MaxHops + 1}
		}
	}
	for _, l := range n.links {
		for i, ld := range l.detours {
			switch d := &demands[all[ld.detour].leader]; {
			case ld.theirs == 0:
			case ld.theirs < d.nearest:
				*d = demand{ld.theirs, d.nearest, &l.detours[i]}
			default:
				d.second = min(d.second, ld.theirs)
			}
		}
	}
	return demands
}

// chooseDetours gives a lane to each detour that is wanted, and works out what
// to want of the neighbours in turn.
func (n *Node) chooseDetours(rejoined bool) {
	all, demands, lanes := n.detours.all, n.demands(), n.lanes
	for i := range all {
		// Detours that are joined have lanes all together, or not at all.
		if leader := &demands[all[i].leader]; all[i].lane != noLane {
			leader.nearest = min(leader.nearest, wire.MaxHops)
		}
	}
	for i := range all {
		if all[i].lane == noLane && demands[all[i].leader].nearest <= wire.MaxHops {
			all[i].lane = n.lanes
			n.lanes++
		}
	}
	if n.detours.stale = false; rejoined || n.lanes > lanes {
		n.layLanes()
	}
	for q := range n.links {
		n.chooseForLink(q, demands)
	}
}

func (n *Node) chooseForLink(q int, demands []demand) {
	l, more := &n.links[q], false
	for i := range l.detours {
		ld := &l.detours[i]
		each := &n.detours.all[ld.detour]
		hops := demands[each.leader].nearest
		if demands[each.leader].from == ld {
			hops = demands[each.leader].second
		}
		if ld.ours = hops + 1; hops >= wire.MaxHops {
			ld.ours = 0
		}
		l.wantsDue = l.wantsDue || ld.ours != ld.told
		if ld.theirs != 0 {
			more = more || !l.wanted.has(each.lane)
			l.wanted.add(each.lane)
		} else if each.lane != noLane {
			l.wanted.remove(each.lane)
		}
	}
	if more {
		for _, st := range n.inOrder {
			n.oweAll(st, q)
		}
	}
}

func (n *Node) sendWants(l *link) {
	if !l.wantsDue || !l.heardReady || l.features&wire.Detours == 0 {
		return
	}
	for i := range l.detours { // at five bytes each, they all fit an empty frame
		if ld := &l.detours[i]; ld.ours != ld.told {
			ld.told = ld.ours
			n.sendControl(wire.Record{Kind: wire.Want, Lane: i, Hops: int(ld.ours)})
		}
	}
	l.wantsDue = false
}
