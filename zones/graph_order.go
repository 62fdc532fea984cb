package zones

import "fmt"

// Orders of the zones generated for a graph.
const (
	DefaultGraphOrder = 3
	MaxGraphOrder     = 6
)

// WithOrder returns the same network with zones generated from each node's
// surroundings. Order 1 has a zone around each node, and order 2 adds one around
// each edge. Each further order adds the zones whose cores are whole zones,
// core and border, of two orders below.
func (g *Graph) WithOrder(order int) (*Graph, error) {
	if order < 1 || order > MaxGraphOrder {
		return nil, fmt.Errorf("order %d is out of range for a graph: choose 1 to %d", order, MaxGraphOrder)
	}
	var zones []Zone
	cores := [2][][]Node{g.pairs(), g.singles()}
	seen := make(map[string]bool)
	for width := 1; width <= order; width++ {
		var wider [][]Node
		for _, core := range cores[width%2] {
			zone, ok := g.enclose(core)
			if key := fmt.Sprint(zone.Core); ok && !seen[key] {
				seen[key] = true
				zones, wider = append(zones, zone), append(wider, setOf(zone.Core, zone.Border))
			}
		}
		cores[width%2] = wider
	}
	return g.WithZones(zones)
}

func (g *Graph) singles() [][]Node {
	singles := make([][]Node, g.Nodes())
	for n := range singles {
		singles[n] = []Node{Node(n)}
	}
	return singles
}

func (g *Graph) pairs() [][]Node {
	var pairs [][]Node
	for _, edge := range g.Edges() {
		pairs = append(pairs, edge[:])
	}
	return pairs
}

// enclose makes a zone of core, and of any pocket behind it.
func (g *Graph) enclose(core []Node) (Zone, bool) {
	for len(core) < g.Nodes() {
		border, pocket := g.growBorder(core)
		if pocket == nil {
			return Zone{Core: core, Border: border}, len(g.pieces(border)) == 1
		}
		core = setOf(core, pocket)
	}
	return Zone{}, false
}
