package evidence

import (
	"maps"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// pockets groups the suspects and the fooled that lie together.
func (j *judge) pockets(all []charge) []Pocket {
	tainted := set{}
	for n := range j.verdicts {
		tainted[n] = true
	}
	for n := range j.fooled {
		if j.fooledLocally(n) {
			tainted[n] = true
		}
	}
	for source := range j.disowned {
		if around := j.within(escapeHops, set{source: true}); len(j.namedIn(around)) < 2 {
			maps.Copy(tainted, around)
		}
	}
	pockets := []Pocket{}
	for _, nodes := range j.pieces(tainted) {
		if p := j.pocket(nodes, all); len(p.Suspects)+len(p.Fooled) > 0 {
			pockets = append(pockets, p)
		}
	}
	if nodes := j.unplaced(); len(tainted) == 0 && len(nodes) > 0 {
		pockets = append(pockets, Pocket{j.named(nodes), []string{}, []string{}})
	}
	return pockets
}

// fooledLocally leaves out a lie that has escaped. That is everywhere, and shows
// only that its makers are near its source.
func (j *judge) fooledLocally(n zones.Node) bool {
	return slices.ContainsFunc(j.fooled[n], func(source zones.Node) bool { return !j.disowned[source] })
}

// unplaced returns the links that false authorisations have crossed. A liar that
// has left no other trace is at an end of one.
func (j *judge) unplaced() set {
	nodes := set{}
	j.eachAccount(j.mesh, func(witness, neighbour zones.Node, a Account) {
		if a.ConflictingAuths > 0 {
			nodes[witness], nodes[neighbour] = true, true
		}
	})
	return nodes
}

func (j *judge) pocket(nodes set, all []charge) Pocket {
	suspects, fooled, liars := set{}, set{}, 0
	for n := range nodes {
		if v := j.verdicts[n]; v != nil {
			if liars++; v.reason != evicted {
				suspects[n] = true
			}
		} else if j.fooled[n] != nil {
			fooled[n] = true
		}
	}
	for n := range suspects {
		maps.Copy(nodes, j.verdicts[n].near)
	}
	local := maps.Clone(fooled)
	if maps.DeleteFunc(local, func(n zones.Node, _ bool) bool { return !j.fooledLocally(n) }); liars < 2 {
		// Another liar passes for fooled, or has only the fooled for neighbours.
		unsure := j.within(1, local)
		maps.Copy(nodes, unsure)
		maps.DeleteFunc(unsure, func(n zones.Node, _ bool) bool { return j.verdicts[n] != nil })
		for n := range local {
			against := slices.DeleteFunc(slices.Clone(all), func(c charge) bool { return c.accused != n })
			j.verdicts[n], suspects[n] = &verdict{reason: holdsLies, others: unsure, charges: against}, true
			delete(fooled, n)
		}
	}
	return Pocket{j.named(nodes), j.named(suspects), j.named(fooled)}
}

// pieces splits some nodes into groups whose members are at most two hops apart,
// as liars that are not neighbours can still work together.
func (j *judge) pieces(nodes set) (pieces []set) {
	left := maps.Clone(nodes)
	for _, first := range nodes.sorted() {
		if !left[first] {
			continue
		}
		piece := set{}
		for edge := (set{first: true}); len(edge) > 0; {
			maps.Copy(piece, edge)
			maps.DeleteFunc(left, func(n zones.Node, _ bool) bool { return edge[n] })
			edge = j.within(2, edge)
			maps.DeleteFunc(edge, func(n zones.Node, _ bool) bool { return !left[n] })
		}
		pieces = append(pieces, piece)
	}
	return pieces
}
