package protocol

import (
	"fmt"
	"time"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// A node has hundreds of detours, and with every link up needs none. So one is
// kept and sent only where it is wanted. A node wants those that it has joined
// with a border, and whatever feeds a lane that a neighbour wants of it.
//
// A want must end when the border no longer needs it. So it goes round a face
// only as far as the node at which it entered. It also counts its hops from the
// border, so that one which circles a dead node counts up to a limit.
//
// Wants save work and decide nothing: a false one makes a node keep state that
// the rule already allows.

// wantPause bounds how often a neighbour can make a node choose afresh.
const wantPause = 10 * time.Millisecond

// The zero want is for a detour that is not wanted.
type want struct {
	hops  uint8
	entry zones.Node
}

// A linkDetour is one of the detours that a link carries.
type linkDetour struct {
	detour             int
	theirs, ours, told want
}

func (n *Node) hearWant(q int, r *wire.Record) error {
	n.loadDetours()
	l := &n.links[q]
	if r.Lane >= len(l.detours) {
		return fmt.Errorf("%w: the link has no detour %d", wire.ErrMalformed, r.Lane)
	}
	l.detours[r.Lane].theirs, n.detours.stale = want{uint8(r.Hops), r.Source}, true
	return nil
}

func (n *Node) forgetWants(l *link) {
	for i := range l.detours {
		l.detours[i].theirs, l.detours[i].told = want{}, want{}
		n.detours.stale = true
	}
}

func (n *Node) updateDetours() {
	if d := &n.detours; d.stale && n.now >= d.nextUpdate {
		d.nextUpdate = n.now + wantPause
		n.chooseDetours(false)
	}
}

// A demand is the nearest want for some joined detours, and the nearest for any
// other of them than that one's.
type demand struct {
	nearest, second uint8
	detour          int
}

const unwanted = wire.MaxHops + 1

func (n *Node) demands() []demand {
	all := n.detours.all
	demands := make([]demand, len(all))
	for i := range all {
		if !all[i].onBorder {
			demands[i] = demand{nearest: unwanted, second: unwanted}
		}
	}
	for i := range all {
		hops, d := uint8(unwanted), &demands[all[i].leader]
		for _, end := range all[i].ends {
			if end != nil && end.theirs.hops != 0 {
				hops = min(hops, end.theirs.hops)
			}
		}
		if d.second = min(d.second, max(hops, d.nearest)); hops < d.nearest {
			d.nearest, d.detour = hops, i
		}
	}
	return demands
}

// wantOf works out what to want of a neighbour on one detour.
func (n *Node) wantOf(neighbour zones.Node, ld *linkDetour, d demand) want {
	w := want{d.nearest, n.view.Self}
	if d.detour == ld.detour {
		w.hops = d.second
	}
	for _, end := range n.detours.all[ld.detour].ends {
		switch {
		case end == nil || end == ld || end.theirs.hops == 0 || end.theirs.entry == neighbour:
		case w.hops >= wire.MaxHops:
			w = end.theirs
		default:
			w.hops = min(w.hops, end.theirs.hops)
		}
	}
	if w.hops++; w.hops > wire.MaxHops {
		return want{}
	}
	return w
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
		ld.ours = n.wantOf(l.neighbour, ld, demands[each.leader])
		l.wantsDue = l.wantsDue || ld.ours != ld.told
		if ld.theirs.hops != 0 {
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
	for i := range l.detours {
		if n.writer.Full() {
			return
		}
		if ld := &l.detours[i]; ld.ours != ld.told {
			ld.told = ld.ours
			n.sendControl(wire.Record{Kind: wire.Want, Source: ld.ours.entry, Lane: i, Hops: int(ld.ours.hops)})
		}
	}
	l.wantsDue = false
}
