package analysis

import (
	"iter"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// listedZones holds every zone in full, and so suits any topology.
type listedZones struct {
	myCtr  [][]*zones.Zone // by node on the border
	byCore [][]zones.Zone  // by node in the core, the smallest first
}

func listZones(t zones.Topology) listedZones {
	listed := listedZones{make([][]*zones.Zone, t.Nodes()), make([][]zones.Zone, t.Nodes())}
	byName := map[string]*zones.Zone{}
	for p := range zones.Node(t.Nodes()) {
		for _, zone := range t.MyCtr(p) {
			if byName[zone.Name] == nil {
				byName[zone.Name] = new(zone)
				for _, n := range zone.Core {
					listed.byCore[n] = append(listed.byCore[n], zone)
				}
			}
			listed.myCtr[p] = append(listed.myCtr[p], byName[zone.Name])
		}
	}
	for _, holding := range listed.byCore {
		slices.SortStableFunc(holding, func(a, b zones.Zone) int { return len(a.Core) - len(b.Core) })
	}
	return listed
}

func (l listedZones) authorise(s *spread, q, p zones.Node) bool {
	for _, zone := range l.myCtr[p] {
		if zone.InCore(q) && !s.sourcedIn(zone.InCore) && !s.authorised(p, zone.OnBorder) {
			return false
		}
	}
	return true
}

func (listedZones) plainlyAuthorise(_ *spread, _, _ zones.Node) bool { return false }

func (l listedZones) holding(n zones.Node) iter.Seq[zones.Zone] { return slices.Values(l.byCore[n]) }
