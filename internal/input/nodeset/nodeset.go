// Package nodeset works on sets of nodes, which are slices in ascending order.
package nodeset

import (
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// Of returns a new set of the nodes in some lists.
func Of(lists ...[]zones.Node) []zones.Node {
	set := slices.Concat(lists...)
	slices.Sort(set)
	return slices.Compact(set)
}

// All returns every node of a mesh.
func All(names zones.Names) []zones.Node {
	all := make([]zones.Node, names.Nodes())
	for n := range all {
		all[n] = zones.Node(n)
	}
	return all
}

// Has reports whether n is in set.
func Has(set []zones.Node, n zones.Node) bool {
	_, found := slices.BinarySearch(set, n)
	return found
}

// Minus returns a new set, of the nodes in set that others lacks.
func Minus(set, others []zones.Node) []zones.Node {
	var rest []zones.Node
	for _, n := range set {
		if !Has(others, n) {
			rest = append(rest, n)
		}
	}
	return rest
}

// Union returns set itself if others adds nothing to it.
func Union(set, others []zones.Node) []zones.Node {
	if extra := Minus(others, set); len(extra) > 0 {
		return Of(set, extra)
	}
	return set
}

// Meet reports whether two sets share a node.
func Meet(a, b []zones.Node) bool {
	if len(a) == 0 || len(b) == 0 || a[len(a)-1] < b[0] || b[len(b)-1] < a[0] {
		return false
	}
	return slices.ContainsFunc(a, func(n zones.Node) bool { return Has(b, n) })
}

// Names names some nodes. The result is never nil.
func Names(names zones.Names, nodes []zones.Node) []string {
	named := make([]string, len(nodes))
	for i, n := range nodes {
		named[i] = names.Name(n)
	}
	return named
}

// Parse returns the set of some named nodes.
func Parse(names zones.Names, named []string) (nodes []zones.Node, err error) {
	nodes = make([]zones.Node, len(named))
	for i, name := range named {
		if nodes[i], err = names.Parse(name); err != nil {
			return nil, err
		}
	}
	return Of(nodes), nil
}
