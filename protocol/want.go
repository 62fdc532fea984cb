package protocol

import (
	"fmt"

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

// The zero want is for a detour that is not wanted.
type want struct {
	hops  uint8
	entry zones.Node
}

// A linkDetour is one of the detours that a link carries.
type linkDetour struct {
	*detour
	theirs, ours, told want
}

func (n *Node) hearWant(q int, r *wire.Record) error {
	n.loadDetours()
	l := &n.links[q]
	if n.review.due, n.detours.stale = true, true; r.Lane >= len(l.detours) {
		return fmt.Errorf("%w: the link has no detour %d", wire.ErrMalformed, r.Lane)
	}
	if l.detours[r.Lane].theirs = (want{}); r.Hops > 0 {
		l.detours[r.Lane].theirs = want{uint8(r.Hops), r.Source}
	}
	return nil
}

const unwanted = wire.MaxHops + 1

// nearest is the fewest hops from the border at which a neighbour wants a detour.
func (d *detour) nearest() uint8 {
	hops := uint8(unwanted)
	for _, end := range d.ends {
		if end.theirs.hops != 0 {
			hops = min(hops, end.theirs.hops)
		}
	}
	return hops
}

// wantOf works out what to want of a neighbour on one detour.
func (n *Node) wantOf(neighbour zones.Node, ld *linkDetour) want {
	w := want{unwanted, n.view.Self}
	for other := range ld.joined {
		if ld.widened {
			w.hops = 0
		} else if other != ld.detour {
			w.hops = min(w.hops, other.nearest())
		}
	}
	for _, end := range ld.ends {
		switch {
		case end == ld || end.theirs.hops == 0 || end.theirs.entry == neighbour:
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

// chooseDetours gives a lane to each detour that is wanted, and works out what to
// want of the neighbours in turn. It reports whether the slots need going through.
func (n *Node) chooseDetours() (changed bool) {
	d := &n.detours
	for i := range d.all {
		changed = n.join(&d.all[i]) || changed
	}
	for i := range d.all {
		if each := &d.all[i]; each.lane != noLane || each.widened || each.nearest() != unwanted {
			for other := range each.joined { // which have lanes all together, or not at all
				if other.lane == noLane {
					other.lane, n.lanes, changed = n.lanes, n.lanes+1, true
				}
			}
		}
	}
	if changed = changed && n.lanes > len(n.view.MyCtr); changed {
		n.layLanes()
	}
	d.stale, d.used = false, n.healing.down != 0
	for q := range n.links {
		l, more := &n.links[q], false
		for _, ld := range l.detours {
			ld.ours = n.wantOf(l.neighbour, ld)
			l.wantsDue = l.wantsDue || ld.ours != ld.told
			if d.used = d.used || ld.theirs.hops != 0; ld.theirs.hops != 0 {
				more = more || !l.wanted.has(ld.lane)
				l.wanted.add(ld.lane)
			} else if ld.lane != noLane {
				l.wanted.remove(ld.lane)
			}
		}
		if changed = changed || more; more {
			n.oweAll(q)
		}
	}
	return changed
}

func (n *Node) sendWants(l *link) {
	if !l.wantsDue || l.features&wire.Detours == 0 {
		return
	}
	for i, ld := range l.detours {
		if ld.ours != ld.told && !n.writer.Full() {
			ld.told = ld.ours
			n.sendControl(wire.Record{Kind: wire.Want, Source: ld.ours.entry, Lane: i, Hops: int(ld.ours.hops)})
		}
	}
	l.wantsDue = n.writer.Full()
}
