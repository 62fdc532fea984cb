package analysis

import (
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// Sets of nodes are slices in ascending order.

func distinct(nodes []zones.Node) []zones.Node {
	set := slices.Clone(nodes)
	slices.Sort(set)
	return slices.Compact(set)
}

func holds(set []zones.Node, n zones.Node) bool {
	_, found := slices.BinarySearch(set, n)
	return found
}

func without(set, others []zones.Node) []zones.Node {
	var rest []zones.Node
	for _, n := range set {
		if !holds(others, n) {
			rest = append(rest, n)
		}
	}
	return rest
}

func union(set, others []zones.Node) []zones.Node {
	if extra := without(others, set); len(extra) > 0 {
		return distinct(slices.Concat(set, extra))
	}
	return set
}

func meet(a, b []zones.Node) bool {
	if len(a) == 0 || len(b) == 0 || a[len(a)-1] < b[0] || b[len(b)-1] < a[0] {
		return false
	}
	return slices.ContainsFunc(a, func(n zones.Node) bool { return holds(b, n) })
}
