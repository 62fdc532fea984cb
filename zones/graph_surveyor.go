package zones

const (
	// These keep a generated zone local, and the work for it independent of
	// the graph's size.
	maxDetour   = 12   // nodes added to join two pieces of a border
	maxSearched = 1024 // nodes looked at in search of them
	// maxLoneDetour replaces maxDetour for a node's own zone, in a graph that
	// may be 3-connected. It is enough for the rim round the busiest hub.
	maxLoneDetour = MaxNeighbours

	// maxEffort ends the search for zones after some seconds, and at the same
	// point on every machine. Graphs with few short cycles reach it.
	maxEffort = 200_000_000
)

// A surveyor finds borders for cores, and counts what that costs.
type surveyor struct {
	*Graph
	effort     int  // links looked at
	wellLinked bool // every node has three links or more
	far        bool // any zone may have the longer detour

	// Working memory of the searches.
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

// begin starts a search from some nodes, which will not enter the walls.
func (s *surveyor) begin(from []Node, walls ...[]Node) {
	s.search, s.steps = s.search+1, s.steps[:0]
	for _, n := range from {
		s.seenIn[n], s.steps = s.search, append(s.steps, step{node: n})
	}
	for _, wall := range walls {
		for _, n := range wall {
			s.seenIn[n] = s.search
		}
	}
}

// flood returns all that can be reached from some nodes without crossing the
// core or the cut, or nil if that is more than so many.
func (s *surveyor) flood(from, core, cut []Node, most int) (reached []Node) {
	s.begin(from, core, cut)
	for i := 0; i < len(s.steps); i++ {
		if len(s.steps) > most {
			return nil
		}
		for _, p := range s.neighbours[s.steps[i].node] {
			if s.seenIn[p] != s.search {
				s.seenIn[p], s.steps = s.search, append(s.steps, step{node: p})
			}
		}
	}
	for _, at := range s.steps {
		reached = with(reached, at.node)
	}
	return reached
}

// wayRound returns a shortest path from one set to another that avoids the core
// and the cut, from its last node back to its second, or nil if there is none nearby.
func (s *surveyor) wayRound(core, cut, from, to []Node) []Node {
	longest := maxDetour
	if s.far || s.wellLinked && len(core) == 1 {
		longest = maxLoneDetour
	}
	s.begin(from, core, cut)
	for i := 0; i < len(s.steps) && s.steps[i].hops <= longest && len(s.steps) <= len(from)+maxSearched; i++ {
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
