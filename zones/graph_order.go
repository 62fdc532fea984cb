package zones

import (
	"encoding/binary"
	"fmt"
	"iter"
	"slices"
)

const maxGraphOrder = 6

// WithOrder returns the same network with zones generated from each node's
// surroundings. Order 1 has a zone around each node, and order 2 adds one
// around each face. Each further order adds the zones whose cores are whole
// zones, border included, of two orders below. On a large torus these are the
// paper's squares. The highest order is 6.
//
// A core that no connected border surrounds is left out. So is a larger zone
// whose border one silent node could cut, unless it holds a node that no other
// zone does. On a 3-connected graph one fault is therefore harmless, provided
// that each node's own border can be closed within 64 hops.
func (g *Graph) WithOrder(order int) (*Graph, error) {
	if order < 1 || order > maxGraphOrder {
		return nil, fmt.Errorf("order %d is out of range for a graph: choose 1 to %d", order, maxGraphOrder)
	}
	s := newSurveyor(g)
	s.wellLinked = !slices.ContainsFunc(g.neighbours, func(linked []Node) bool { return len(linked) < 3 })
	laid, err := g.withZones(s.generate(order))
	if s.exhausted() {
		return nil, fmt.Errorf("this graph is too large or too tangled to find zones of order %d in it: choose a lower order, or list the zones", order)
	}
	return laid, err
}

func (s *surveyor) generate(order int) iter.Seq[Zone] {
	return func(yield func(Zone) bool) {
		cores := []iter.Seq[[]Node]{s.singles, s.cycles} // by order
		made, covered := make(coreSet), make([]bool, s.Nodes())
		for i := range order {
			var wider [][]Node
			for core := range distinct(cores[i]) {
				if s.exhausted() {
					return
				}
				if zone, ok := s.enclose(core, needOf(core, covered)); ok && made.add(zone.Core) {
					if !yield(zone) {
						return
					}
					for _, n := range zone.Core {
						covered[n] = true
					}
					wider = append(wider, setOf(zone.Core, zone.Border))
				}
			}
			cores = append(cores, slices.Values(wider))
		}
	}
}

func needOf(core []Node, covered []bool) need {
	switch {
	case len(core) == 1:
		return own
	case slices.ContainsFunc(core, func(n Node) bool { return !covered[n] }):
		return wanted
	}
	return spare
}

func distinct(cores iter.Seq[[]Node]) iter.Seq[[]Node] {
	return func(yield func([]Node) bool) {
		seen := make(coreSet)
		cores(func(core []Node) bool { return !seen.add(core) || yield(core) })
	}
}

type coreSet map[string]bool

// add reports whether core is new.
func (c coreSet) add(core []Node) bool {
	key := keyOf(core)
	known := c[key]
	c[key] = true
	return !known
}

func keyOf(set []Node) string {
	key := make([]byte, 0, 4*len(set))
	for _, n := range set {
		key = binary.AppendUvarint(key, uint64(n))
	}
	return string(key)
}

func (g *Graph) singles(yield func([]Node) bool) {
	for n := range Node(g.Nodes()) {
		if !yield([]Node{n}) {
			return
		}
	}
}

// cycles yields the shortest cycles through each edge. A zone for every
// triangle would cost much and add little, so an edge's triangles make one face
// together, which serves for the other edges in it too.
func (s *surveyor) cycles(yield func([]Node) bool) {
	merged := make([][]Node, s.Nodes()) // the nodes that share such a face with each
	for _, edge := range s.Edges() {
		p, q := edge[0], edge[1]
		var faces [][]Node
		switch tips := common(s.neighbours[p], s.neighbours[q]); {
		case len(tips) == 0:
			faces = s.shortestCycles(p, q)
		case !has(merged[p], q):
			faces = [][]Node{setOf(edge[:], tips)}
			for _, n := range faces[0] {
				merged[n] = setOf(merged[n], faces[0])
			}
		}
		for _, face := range faces {
			if !yield(face) {
				return
			}
		}
	}
}

// shortestCycles returns those through the edge from p to q, one for each way
// back into q, or the edge alone if it is on no short cycle.
func (s *surveyor) shortestCycles(p, q Node) [][]Node {
	edge := []Node{p, q}
	var cycles [][]Node
	for ways := minus(s.neighbours[q], edge[:1]); len(ways) > 0; {
		path := s.wayRound(nil, edge[1:], edge[:1], ways)
		if path == nil || cycles != nil && len(path)+len(edge) > len(cycles[0]) {
			break
		}
		cycles, ways = append(cycles, setOf(edge, path)), minus(ways, path[:1])
	}
	if cycles == nil {
		return [][]Node{edge}
	}
	return cycles
}
