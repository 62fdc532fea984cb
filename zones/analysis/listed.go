package analysis

import (
	"iter"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// listedZones holds every zone in full, and so suits any topology.
type listedZones struct {
	zones    []zones.Zone
	myCtr    [][]int32   // by node on the border
	byCore   [][]int32   // by node in the core, the smallest first
	guarding [][][]int32 // by node and link: those that guard the step to the node
	detours  detourLists
}

func listZones(t zones.Topology) *listedZones {
	l := &listedZones{myCtr: make([][]int32, t.Nodes()), byCore: make([][]int32, t.Nodes()), guarding: make([][][]int32, t.Nodes()), detours: listDetours(t)}
	byName := map[string]int32{}
	for p := range zones.Node(t.Nodes()) {
		neighbours := t.Neighbours(p)
		l.guarding[p] = make([][]int32, len(neighbours))
		for _, zone := range t.MyCtr(p) {
			z, known := byName[zone.Name]
			if !known {
				z = int32(len(l.zones))
				byName[zone.Name], l.zones = z, append(l.zones, zone)
				for _, n := range zone.Core {
					l.byCore[n] = append(l.byCore[n], z)
				}
			}
			l.myCtr[p] = append(l.myCtr[p], z)
			for link, q := range neighbours {
				if zone.InCore(q) {
					l.guarding[p][link] = append(l.guarding[p][link], z)
				}
			}
		}
	}
	for _, holding := range l.byCore {
		slices.SortStableFunc(holding, func(a, b int32) int { return len(l.zones[a].Core) - len(l.zones[b].Core) })
	}
	return l
}

// prepare finds the few zones that can stop a message. One that starts outside
// a core gets in through a node of the border, which authorises it to all the
// rest. So a zone is in doubt only if the message starts in its core, or if its
// border has a silent node.
func (l *listedZones) prepare(s *spread, start, mute []zones.Node) {
	s.doubted = slices.Grow(s.doubted[:0], len(l.zones))[:len(l.zones)]
	all := s.severed() || 2*len(mute) > s.nodes() // sorting them out would cost more than it saves
	for z := range s.doubted {
		s.doubted[z] = all
	}
	if all {
		return
	}
	for n, m := range s.marks {
		if m != silent {
			s.marks[n] = offeredAcross // so that one offer is enough, off the doubted borders
		}
	}
	l.doubt(s, start, l.byCore)
	l.doubt(s, mute, l.myCtr)
	l.doubt(s, s.dead, l.myCtr)
}

func (l *listedZones) doubt(s *spread, nodes []zones.Node, zonesOf [][]int32) {
	for _, n := range nodes {
		for _, z := range zonesOf[n] {
			if !s.doubted[z] {
				s.doubted[z] = true
				for _, p := range l.zones[z].Border {
					s.marks[p] &^= offeredAcross
				}
			}
		}
	}
}

func (l *listedZones) authorise(s *spread, q, p zones.Node) bool {
	for _, z := range l.guarding[p][s.linkTo(p, q)] {
		if s.doubted[z] && !l.letsOut(s, z, p) {
			return false
		}
	}
	return true
}

func (l *listedZones) letsOut(s *spread, z int32, p zones.Node) bool {
	zone := &l.zones[z]
	return s.sourcedIn(zone.InCore) || s.authorised(p, zone.OnBorder) ||
		s.authorisedByDetour(p, func() string { return zone.Name }, func(lanes []crossing, at stop, link int) []crossing { return l.lanesOn(lanes, s, z, at, link) })
}

func (l *listedZones) lanesOn(lanes []crossing, s *spread, z int32, at stop, link int) []crossing {
	if at.lane != borderLane && !l.detours.leads(at, link) {
		return lanes
	}
	q, border := s.whole.linksOf(at.node)[link].to, slices.Index(l.myCtr[at.node], z)
	if border >= 0 && l.zones[z].OnBorder(q) {
		lanes = append(lanes, crossing{borderLane, borderLane})
	}
	if at.lane == borderLane && s.healed[at.node]>>link&1 == 0 {
		return lanes
	}
	return l.detours.lanesOn(lanes, at, border, link, q, s.whole.linkTo(q, at.node))
}

func (l *listedZones) plainlyAuthorise(s *spread, q, p zones.Node) bool {
	return !slices.ContainsFunc(l.guarding[p][s.linkTo(p, q)], func(z int32) bool { return s.doubted[z] })
}

func (l *listedZones) holding(n zones.Node) iter.Seq[zones.Zone] {
	return func(yield func(zones.Zone) bool) {
		for _, z := range l.byCore[n] {
			if !yield(l.zones[z]) {
				return
			}
		}
	}
}
