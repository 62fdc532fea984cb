package evidence

import (
	"maps"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// pockets groups the suspects and the fooled that lie together.
func (j *judge) pockets(all []charge) []Pocket {
	tainted := set{}
	for n, v := range j.verdicts {
		tainted[n] = true
		maps.Copy(tainted, v.near)
	}
	// A lie that has escaped is everywhere, and says nothing of where it began.
	for n, sources := range j.fooled {
		if slices.ContainsFunc(sources, func(s zones.Node) bool { return !j.disowned[s] }) {
			tainted[n] = true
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

// unplaced returns where liars must be that left no charge: beside the holders
// of lies, or beside those who passed false authorisations on.
func (j *judge) unplaced() set {
	nodes := set{}
	for n := range j.fooled {
		nodes[n] = true
	}
	nodes = j.within(1, nodes)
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
	if len(fooled) > 0 && liars < 2 {
		// Another liar passes for fooled, or has only the fooled for neighbours.
		unsure := j.within(1, fooled)
		maps.Copy(nodes, unsure)
		for n := range fooled {
			others := maps.Clone(unsure)
			maps.DeleteFunc(others, func(q zones.Node, _ bool) bool { return q == n || j.fooled[q] == nil && j.verdicts[q] != nil })
			j.verdicts[n] = &verdict{reason: holdsLies, others: others, charges: slices.DeleteFunc(slices.Clone(all), func(c charge) bool { return c.accused != n })}
		}
		maps.Copy(suspects, fooled)
		clear(fooled)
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
