package analysis

import (
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// safeCores looks for the zones of Theorem 1: their cores hold every Byzantine
// node and meet none of their borders. It returns the union of the cores. Nodes
// outside it are safe, though only from lies about a source that is outside too.
//
// Each liar is first enclosed alone. Groups whose zones clash are merged and
// enclosed afresh, so backtracking never spans unrelated parts of the mesh.
func (a *Analyzer) safeCores(byzantine []zones.Node) (cores []zones.Node, found bool) {
	search := enclosureSearch{guards: a.spread.guards, byzantine: byzantine}
	var settled []enclosure
	for _, liar := range byzantine {
		if settled, found = search.add(settled, []zones.Node{liar}); !found {
			return nil, false
		}
	}
	for _, e := range settled {
		for _, zone := range e.zones {
			cores = append(cores, zone.Core...)
		}
	}
	return nodeset.Of(cores), true
}

// notCommunicating returns the nodes outside the set that Theorem 2 grows from
// root. As printed the theorem cannot leave its first node, so a zone is waived
// while its core holds the whole set, which Lemma 1 allows. Lemma 2 is false:
// the set hears the root, but the root need not hear the set.
func (a *Analyzer) notCommunicating(root zones.Node, byzantine []zones.Node) []zones.Node {
	a.spread.grow(root, byzantine)
	return a.spread.unreached()
}

// An enclosure is a group of liars, and zones that satisfy Theorem 1 for them.
type enclosure struct {
	liars []zones.Node
	zones []zones.Zone
}

// maxZonesTried bounds the backtracking for one group, which a dense crowd of
// liars would make exponential. Giving up only lowers the paper's lower bound.
const maxZonesTried = 20_000

type enclosureSearch struct {
	guards    guards
	byzantine []zones.Node
	tried     int
}

func (s *enclosureSearch) add(settled []enclosure, liars []zones.Node) ([]enclosure, bool) {
	s.tried = 0
	chosen, found := s.enclose(liars, nil)
	if !found {
		return nil, false
	}
	for i, other := range settled {
		if slices.ContainsFunc(other.zones, func(z zones.Zone) bool { return clashes(z, chosen) }) {
			return s.add(slices.Delete(settled, i, i+1), slices.Concat(liars, other.liars))
		}
	}
	return append(settled, enclosure{liars, chosen}), true
}

// enclose extends the chosen zones until their cores hold the liars.
func (s *enclosureSearch) enclose(liars []zones.Node, chosen []zones.Zone) ([]zones.Zone, bool) {
	if len(liars) == 0 {
		return chosen, true
	}
	if slices.ContainsFunc(chosen, func(z zones.Zone) bool { return z.InCore(liars[0]) }) {
		return s.enclose(liars[1:], chosen)
	}
	for zone := range s.guards.holding(liars[0]) {
		if s.tried++; s.tried > maxZonesTried {
			break
		}
		if nodeset.Meet(zone.Border, s.byzantine) || clashes(zone, chosen) {
			continue
		}
		if all, found := s.enclose(liars[1:], append(chosen, zone)); found {
			return all, true
		}
	}
	return nil, false
}

func clashes(zone zones.Zone, others []zones.Zone) bool {
	return slices.ContainsFunc(others, func(other zones.Zone) bool {
		return nodeset.Meet(zone.Core, other.Border) || nodeset.Meet(other.Core, zone.Border)
	})
}
