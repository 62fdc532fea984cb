package analysis

import (
	"maps"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// A naiveMesh runs the rule of healing forwards, as nodes do. Each knows only
// its view, and matches its detours with a neighbour's by their order on the
// link. It shares no code with the analyzer.
type naiveMesh struct {
	views   []zones.View
	detours [][]zones.Detour
	across  map[naiveLane][]naivePassage
	onLink  map[[2]zones.Node][]naiveLane
}

// A naiveLane is a node's border, by the zone's name, or one of its detours.
type naiveLane struct {
	node   zones.Node
	border string
	detour int
}

type naivePassage struct{ from, to naiveLane }

func newNaiveMesh(t zones.Topology) *naiveMesh {
	m := &naiveMesh{across: map[naiveLane][]naivePassage{}, onLink: map[[2]zones.Node][]naiveLane{}}
	for p := range zones.Node(t.Nodes()) {
		view := zones.ViewOf(t, p)
		m.views, m.detours = append(m.views, view), append(m.detours, view.Detours())
		for link, q := range view.Neighbours {
			var lanes []naiveLane
			for _, z := range view.MyCtr {
				if z.OnBorder(q) {
					lanes = append(lanes, naiveLane{node: p, border: z.Name})
				}
			}
			for i, d := range m.detours[p] {
				if d.Links>>link&1 == 1 {
					lanes = append(lanes, naiveLane{node: p, detour: i})
				}
			}
			m.onLink[[2]zones.Node{p, q}] = lanes
		}
	}
	for ends, lanes := range m.onLink {
		for i, from := range lanes {
			m.across[from] = append(m.across[from], naivePassage{from, m.onLink[[2]zones.Node{ends[1], ends[0]}][i]})
		}
	}
	return m
}

// joins pairs the lanes of one zone on each link that a node has healed round.
func (m *naiveMesh) joins(f Faults) map[naiveLane][]naiveLane {
	joined := map[naiveLane][]naiveLane{}
	for ends, lanes := range m.onLink {
		p, q := ends[0], ends[1]
		if !hasHealed(f, p, q) {
			continue
		}
		byZone := map[naiveLane][]naiveLane{}
		for _, l := range lanes {
			zone := l
			if l.border == "" {
				zone.detour = m.detours[p][l.detour].Zone
				if border := m.detours[p][l.detour].Border; border >= 0 {
					zone = naiveLane{node: p, border: m.views[p].MyCtr[border].Name}
				}
			}
			byZone[zone] = append(byZone[zone], l)
		}
		for zone, group := range byZone {
			if zone.border != "" && f.Widened != nil && !f.Widened(p, q, zone.border) {
				group = slices.DeleteFunc(group, func(l naiveLane) bool { return l.border != "" })
			}
			for _, l := range group {
				joined[l] = append(joined[l], group...)
			}
		}
	}
	return joined
}

func hasHealed(f Faults, p, q zones.Node) bool {
	if f.Heals == nil || !f.Heals(p) {
		return false
	} else if f.Healed != nil {
		return f.Healed(p, q)
	}
	return slices.Contains(f.Dead, q) || isCut(f, p, q)
}

func isCut(f Faults, p, q zones.Node) bool {
	return slices.Contains(f.Cut, [2]zones.Node{p, q}) || slices.Contains(f.Cut, [2]zones.Node{q, p})
}

func (m *naiveMesh) outcome(source zones.Node, f Faults) Outcome {
	joined, faulty := m.joins(f), setOf(slices.Concat(f.Byzantine, f.Dead)...)
	correct := func(set nodeSet) (nodes []zones.Node) {
		for n := range zones.Node(len(m.views)) {
			if set[n] && !faulty[n] {
				nodes = append(nodes, n)
			}
		}
		return nodes
	}
	missed := func(silent nodeSet) nodeSet {
		reached, missed := m.spread(source, setOf(source), silent, f, joined), nodeSet{}
		for n := range zones.Node(len(m.views)) {
			if !reached[n] {
				missed[n] = true
			}
		}
		return missed
	}
	misled := m.spread(source, setOf(f.Byzantine...), setOf(source), f, joined)
	lost := misled
	for next := missed(lost); !maps.Equal(next, lost); next = missed(lost) {
		lost = next
	}
	unsound, healed, neighbours := nodeSet{}, nodeSet{}, m.views[source].Neighbours
	for _, q := range neighbours {
		if unsound[q] = faulty[q] || isCut(f, source, q); hasHealed(f, source, q) {
			healed[q] = true
		}
	}
	if heldBack(neighbours, unsound, healed) {
		lost = missed(setOf(neighbours...))
	}
	return Outcome{correct(misled), correct(missed(faulty)), correct(lost)}
}

func (m *naiveMesh) spread(source zones.Node, start, silent nodeSet, f Faults, joined map[naiveLane][]naiveLane) nodeSet {
	accepted, auth := nodeSet{}, map[naiveLane]bool{}
	open := func(from, to zones.Node) bool {
		return !silent[to] && !slices.Contains(f.Dead, to) && !isCut(f, from, to)
	}
	var receive func(l naiveLane)
	send := func(l naiveLane) {
		for _, passage := range m.across[l] {
			if to := passage.to.node; !accepted[to] && open(l.node, to) {
				receive(passage.to)
			}
		}
	}
	receive = func(l naiveLane) {
		if auth[l] || l.border == "" && (f.Heals == nil || !f.Heals(l.node)) {
			return
		}
		auth[l] = true
		for _, other := range joined[l] {
			receive(other)
		}
		send(l)
	}
	accept := func(p zones.Node) {
		accepted[p] = true
		for _, q := range m.views[p].Neighbours {
			for _, l := range m.onLink[[2]zones.Node{p, q}] {
				send(l)
			}
		}
	}
	for p := range start {
		accept(p)
	}
	for size := -1; size != len(accepted); {
		size = len(accepted)
		for _, view := range m.views {
			p := view.Self
			if !accepted[p] && slices.ContainsFunc(view.Neighbours, func(q zones.Node) bool {
				return accepted[q] && open(q, p) && !slices.ContainsFunc(view.MyCtr, func(z zones.Zone) bool {
					return z.InCore(q) && !z.InCore(source) && !auth[naiveLane{node: p, border: z.Name}]
				})
			}) {
				accept(p)
			}
		}
	}
	return accepted
}
