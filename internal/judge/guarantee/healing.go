package guarantee

import (
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// EveryZone stands for the names of them all, as for a release that widens every
// border at once.
const EveryZone = "*"

// Healing holds, by node and by neighbour, the links that count as down. Each has
// the zones whose borders walk round it.
type Healing map[zones.Node]map[zones.Node][]string

// HealingOf has the given links, with whatever zones are widened round them.
func HealingOf(healed map[zones.Node][]zones.Node, widened Healing) Healing {
	h := Healing{}
	for p, neighbours := range healed {
		for _, q := range neighbours {
			h.Add(p, q, widened[p][q]...)
		}
	}
	return h
}

// Add notes a link, with some more of its zones.
func (h Healing) Add(p, q zones.Node, widened ...string) {
	if h[p] == nil {
		h[p] = map[zones.Node][]string{}
	}
	h[p][q] = slices.Compact(slices.Sorted(slices.Values(slices.Concat(h[p][q], widened))))
}

// AddAll adds another's links, and returns h.
func (h Healing) AddAll(other Healing) Healing {
	for p, links := range other {
		for q, widened := range links {
			h.Add(p, q, widened...)
		}
	}
	return h
}

// On returns what h holds of another's links.
func (h Healing) On(other Healing) Healing {
	part := Healing{}
	for p, links := range h {
		for q, widened := range links {
			if other.Has(p, q) {
				part.Add(p, q, widened...)
			}
		}
	}
	return part
}

// Widened lists the nodes at which some border walks round a link.
func (h Healing) Widened() (nodes []zones.Node) {
	for p, links := range h {
		for _, widened := range links {
			if len(widened) > 0 {
				nodes = append(nodes, p)
			}
		}
	}
	return nodeset.Of(nodes)
}

// Has reports whether the link from p to q counts as down at p.
func (h Healing) Has(p, q zones.Node) bool {
	_, healed := h[p][q]
	return healed
}

func (h Healing) widened(p, q zones.Node, zone string) bool {
	return slices.Contains(h[p][q], zone) || slices.Contains(h[p][q], EveryZone)
}

// Settled is how the nodes must have healed once every link that stays down counts
// as down. Every border walks round a lone link, as it does after heal_lone or an
// eviction. Round any other, only those do that are cut in a second place.
func (f Faults) Settled(t zones.Topology, lone func(p, q zones.Node) bool) Healing {
	h := Healing{}
	for p := range zones.Node(t.Nodes()) {
		if f.Heals == nil || !f.Heals(p) || slices.Contains(f.Absent, p) {
			continue
		}
		for link, q := range t.Neighbours(p) {
			switch {
			case !f.down(p, q):
			case lone(p, q):
				h.Add(p, q, EveryZone)
			default:
				h.Add(p, q, f.cutTwice(t, zones.ViewOf(t, p), link)...)
			}
		}
	}
	return h
}

// Unsettled lists the nodes with a link that counts as down, and a border that has
// yet to walk round it although it is cut in a second place.
func (f Faults) Unsettled(t zones.Topology) (nodes []zones.Node) {
	for p, links := range f.Settled(t, func(_, _ zones.Node) bool { return false }).On(f.Now) {
		for q, due := range links {
			if slices.ContainsFunc(due, func(zone string) bool { return !f.Now.widened(p, q, zone) }) {
				nodes = append(nodes, p)
			}
		}
	}
	return nodeset.Of(nodes)
}

func (f Faults) cutTwice(t zones.Topology, view zones.View, link int) (names []string) {
	q := view.Neighbours[link]
	if view.Detours == nil {
		return nil
	}
	for _, d := range view.Detours() {
		if d.Border < 0 || d.Links>>link&1 == 0 {
			continue
		}
		if zone := view.MyCtr[d.Border]; zone.OnBorder(q) && (view.Whole == nil || !view.Whole(d.Border) || f.hearsOfAnother(t, zone, view.Self, q)) {
			names = append(names, zone.Name)
		}
	}
	return names
}

// hearsOfAnother follows a border from p, as far as reports are sure to come, in
// search of a node other than q that is lost or cannot pass them on.
func (f Faults) hearsOfAnother(t zones.Topology, zone zones.Zone, p, q zones.Node) bool {
	reached := []zones.Node{p}
	for i := 0; i < len(reached); i++ { // it grows meanwhile
		for _, next := range t.Neighbours(reached[i]) {
			switch {
			case next == p || !zone.OnBorder(next):
			case f.down(reached[i], next) || !f.Heals(next) && !slices.Contains(f.Byzantine, next):
				if next != q {
					return true
				}
			case !slices.Contains(f.Byzantine, next) && !slices.Contains(reached, next):
				reached = append(reached, next)
			}
		}
	}
	return false
}
