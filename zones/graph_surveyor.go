package zones

import "slices"

const (
	// These keep a generated zone local, and the work for it independent of
	// the graph's size.
	maxDetour   = 12   // nodes added to join two pieces of a border
	maxSearched = 1024 // nodes looked at in search of them

	// maxEffort ends the search for zones after some seconds, and at the same
	// point on every machine. Graphs with few short cycles reach it.
	maxEffort = 200_000_000
)

// A surveyor finds borders for cores, and counts what that costs.
type surveyor struct {
	*Graph
	effort int // links looked at

	// Working memory of detour.
	search int32
	seenIn []int32 // for each node, the last search that met it
	steps  []step
}

type step struct {
	node           Node
	previous, hops int
}

func newSurveyor(g *Graph) *surveyor { return &surveyor{Graph: g, seenIn: make([]int32, g.Nodes())} }

func (s *surveyor) exhausted() bool { return s.effort > maxEffort }

// detour returns a shortest path from one set to another that avoids walls,
// from its last node back to its second, or nil if there is none nearby.
func (s *surveyor) detour(from, to, walls []Node) []Node {
	s.search, s.steps = s.search+1, s.steps[:0]
	for _, n := range from {
		s.steps = append(s.steps, step{node: n})
	}
	for _, n := range slices.Concat(from, walls) {
		s.seenIn[n] = s.search
	}
	for i := 0; i < len(s.steps) && s.steps[i].hops <= maxDetour && len(s.steps) <= len(from)+maxSearched; i++ {
		at := s.steps[i]
		s.effort += len(s.neighbours[at.node])
		for _, p := range s.neighbours[at.node] {
			if s.seenIn[p] == s.search {
				continue
			}
			s.seenIn[p], s.steps = s.search, append(s.steps, step{p, i, at.hops + 1})
			if has(to, p) {
				return s.trail()
			}
		}
	}
	return nil
}

func (s *surveyor) trail() []Node {
	var path []Node
	for at := s.steps[len(s.steps)-1]; at.hops > 0; at = s.steps[at.previous] {
		path = append(path, at.node)
	}
	return path
}

// pieces is the graph's, and counted.
func (s *surveyor) pieces(set []Node) [][]Node {
	for _, n := range set {
		s.effort += len(s.neighbours[n])
	}
	return s.Graph.pieces(set)
}
