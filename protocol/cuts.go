package protocol

import (
	"fmt"
	"slices"
	"time"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// A ring that is cut once is still a path, and needs no healing. To learn of a
// second cut, a node that has lost a neighbour says so along each border that
// holds both. That takes only the word of the border's own nodes, any of which
// could authorise what it liked for the zone anyway.
//
// A report counts its hops, and a node passes on the nearest that it has heard.
// If that one goes, the others may be its own, come round a cycle. So it takes the
// report back and keeps quiet for a while, in which those echoes are taken back too.

// A cut is what a node has heard and said of one lost node on one border.
type cut struct {
	lost        zones.Node
	heard, told []uint8 // hops, by link; 0 is no report
	nearest     uint8   // of those, and its own, with one more hop
	says        uint8
	quietUntil  time.Duration
}

func (n *Node) cut(border int, lost zones.Node) *cut {
	if n.cuts == nil {
		n.cuts = make([][]cut, len(n.view.MyCtr))
	}
	at := slices.IndexFunc(n.cuts[border], func(c cut) bool { return c.lost == lost })
	if at < 0 {
		at = len(n.cuts[border])
		n.cuts[border] = append(n.cuts[border], cut{lost: lost, heard: make([]uint8, len(n.links)), told: make([]uint8, len(n.links))})
	}
	return &n.cuts[border][at]
}

func (n *Node) hearCut(q int, r *wire.Record) error {
	l := &n.links[q]
	if r.Lane >= len(l.borders) || !n.view.MyCtr[l.borders[r.Lane]].OnBorder(r.Source) {
		return fmt.Errorf("%w: the link has no border %d that holds node %d", wire.ErrMalformed, r.Lane, r.Source)
	}
	n.cut(l.borders[r.Lane], r.Source).heard[q], n.review.due = uint8(r.Hops), true
	return nil
}

// Lost lists the nodes that are reported lost on the node's borders, by any word.
func (n *Node) Lost() (lost []zones.Node) {
	for _, c := range slices.Concat(n.cuts...) {
		if c.nearest > 0 {
			lost = append(lost, c.lost)
		}
	}
	slices.Sort(lost)
	return slices.Compact(lost)
}

// cutElsewhere reports a cut that the loss of one neighbour does not explain. What
// is said of the node itself adds nothing to what it sees.
func (n *Node) cutElsewhere(border int, neighbour zones.Node) bool {
	return slices.ContainsFunc(n.cuts[border], func(c cut) bool { return c.nearest > 0 && c.lost != neighbour && c.lost != n.view.Self })
}

// chooseCuts works out what to report. A neighbour that cannot pass reports on is
// as good as lost.
func (n *Node) chooseCuts() (count int) {
	var lost []zones.Node
	for q := range n.links {
		l := &n.links[q]
		if l.cutsDue = true; n.healing.reported.has(q) || n.healing.wasUp.has(q) && l.features&wire.Cuts == 0 {
			lost = append(lost, l.neighbour)
			for _, border := range l.borders {
				n.cut(border, l.neighbour)
			}
		}
	}
	for border, cuts := range n.cuts {
		for i := range cuts {
			n.chooseCut(&cuts[i], slices.Contains(lost, cuts[i].lost), min(len(n.view.MyCtr[border].Border), wire.MaxHops))
		}
		n.cuts[border] = slices.DeleteFunc(cuts, func(c cut) bool { return c.nearest == 0 && slices.Max(c.told) == 0 && n.now >= c.quietUntil })
		count += len(n.cuts[border])
	}
	if count == 0 {
		n.cuts = nil
	}
	return count
}

func (n *Node) chooseCut(c *cut, own bool, farthest int) {
	if c.nearest = 0; own {
		c.nearest = 1
	}
	for _, hops := range c.heard {
		if hops > 0 && (c.nearest == 0 || hops < c.nearest) {
			c.nearest = hops + 1
		}
	}
	switch {
	case c.says > 0 && (c.nearest == 0 || c.nearest > c.says):
		c.says, c.quietUntil = 0, n.now+n.healing.After/2
		fallthrough
	case n.now < c.quietUntil:
		n.review.by(c.quietUntil)
	case int(c.nearest) <= farthest:
		c.says = c.nearest
	}
}

func (n *Node) sendCuts(q int) {
	l := &n.links[q]
	if !l.cutsDue || n.cuts == nil || l.features&wire.Cuts == 0 {
		return
	}
	for i, border := range l.borders {
		for _, c := range n.cuts[border] {
			if c.heard[q] > 0 && c.heard[q] < c.says {
				c.says = 0 // to a neighbour that is nearer, it could only be an echo
			}
			if c.told[q] != c.says && !n.writer.Full() {
				c.told[q] = c.says
				n.sendControl(wire.Record{Kind: wire.Cut, Source: c.lost, Lane: i, Hops: int(c.says)})
			}
		}
	}
	l.cutsDue = n.writer.Full()
}
