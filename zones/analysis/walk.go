package analysis

import (
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// A walk is the working memory of a search along one border.
type walk struct {
	seen  []bool // all false between walks
	trail []stop
	lanes []crossing
}

// A lane is a way on which one zone's authorisations travel: its border, or
// one of its detours, numbered as the zones' keeper likes.
type lane int32

const borderLane lane = -1

// A stop is a lane at one node.
type stop struct {
	node zones.Node
	lane lane
}

// A crossing is a lane on a link, as each end numbers it.
type crossing struct{ near, far lane }

func newWalk(nodes int) walk { return walk{seen: make([]bool, nodes)} }

// authorised reports whether DIFF brings p an authorisation along a border:
// whether a path on it, clear of silent nodes, joins p to one that accepted.
func (s *spread) authorised(p zones.Node, onBorder func(zones.Node) bool) bool {
	w := &s.walk
	defer w.forget()
	w.visit(stop{p, borderLane})
	for i := 0; i < len(w.trail); i++ { //nolint:intrange // it grows meanwhile
		for _, l := range s.linksOf(w.trail[i].node) {
			if w.seen[l.to] || s.marks[l.to]&silent != 0 || !onBorder(l.to) {
				continue
			}
			if s.has(l.to) {
				return true
			}
			w.visit(stop{l.to, borderLane})
		}
	}
	return false
}

// authorisedByDetour is authorised for a border that has healed. The path may
// change lanes at a node that has healed round a link which carries both,
// though to or from the border only if that walks round the link.
// lanesOn appends the zone's lanes on one link of a stop's node. It may leave
// out those to which the stop cannot change.
func (s *spread) authorisedByDetour(p zones.Node, zone func() string, lanesOn func(lanes []crossing, at stop, link int) []crossing) bool {
	if s.healed == nil {
		return false
	}
	w := &s.walk
	defer w.forget()
	w.visit(stop{p, borderLane})
	for i := 0; i < len(w.trail); i++ { //nolint:intrange // it grows meanwhile
		at := w.trail[i]
		for link, l := range s.linksOf(at.node) {
			w.lanes = lanesOn(w.lanes[:0], at, link)
			own := slices.IndexFunc(w.lanes, func(c crossing) bool { return c.near == at.lane })
			if own < 0 {
				continue
			}
			if s.healed[at.node]>>link&1 != 0 {
				for _, joined := range w.lanes {
					if (at.lane == borderLane) == (joined.near == borderLane) || s.widened == nil || s.widened(at.node, s.whole.linksOf(at.node)[link].to, zone()) {
						w.visitOnce(stop{at.node, joined.near})
					}
				}
			}
			switch {
			case l.to == at.node || s.marks[l.to]&silent != 0:
			case s.has(l.to):
				return true
			case at.lane == borderLane || s.heals(l.to):
				w.visitOnce(stop{l.to, w.lanes[own].far})
			}
		}
	}
	return false
}

func (w *walk) visit(at stop) {
	w.seen[at.node] = true
	w.trail = append(w.trail, at)
}

func (w *walk) visitOnce(at stop) {
	if !w.seen[at.node] || !slices.Contains(w.trail, at) {
		w.visit(at)
	}
}

func (w *walk) forget() {
	for _, at := range w.trail {
		w.seen[at.node] = false
	}
	w.trail = w.trail[:0]
}
