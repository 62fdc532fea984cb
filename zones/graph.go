package zones

import (
	"fmt"
	"iter"
	"slices"
)

// A Graph is any connected network of named nodes, with its control zones.
// Callers must not modify the slices that it returns.
type Graph struct {
	roster     *Roster
	neighbours [][]Node
	faces      [][]Node  // each in the order of its cycle
	facesAt    [][]int32 // indices into faces
	zones      []Zone
	myCtr      [][]int32 // indices into zones
}

// NewGraph numbers the nodes in the order of names, which must suit a
// [Roster]. An edge may be given twice, or in both directions. The zones are
// laid as by [Graph.WithZones].
func NewGraph(names []string, edges [][2]Node, zones []Zone) (*Graph, error) {
	roster, err := NewRoster(names)
	if err != nil {
		return nil, err
	}
	g := &Graph{roster: roster, neighbours: make([][]Node, len(names))}
	for _, edge := range edges {
		if err := g.link(edge[0], edge[1]); err != nil {
			return nil, err
		}
	}
	if err := g.checkConnected(); err != nil {
		return nil, err
	}
	g.findFaces()
	return g.WithZones(zones)
}

func (g *Graph) link(p, q Node) error {
	if err := g.checkKnown(p, q); err != nil {
		return err
	}
	if p == q {
		return fmt.Errorf("%s is linked to itself: remove that edge", g.Name(p))
	}
	g.neighbours[p], g.neighbours[q] = with(g.neighbours[p], q), with(g.neighbours[q], p)
	for _, n := range [...]Node{p, q} {
		if len(g.neighbours[n]) > MaxNeighbours {
			return fmt.Errorf("%s has more neighbours than the limit of %d: remove some of its edges", g.Name(n), MaxNeighbours)
		}
	}
	return nil
}

func (g *Graph) checkKnown(nodes ...Node) error {
	for _, n := range nodes {
		if n < 0 || int(n) >= g.Nodes() {
			return fmt.Errorf("there is no node %d: nodes run from 0 to %d", n, g.Nodes()-1)
		}
	}
	return nil
}

func (g *Graph) all() []Node {
	all := make([]Node, g.Nodes())
	for n := range all {
		all[n] = Node(n)
	}
	return all
}

func (g *Graph) checkConnected() error {
	if pieces := g.pieces(g.all()); len(pieces) > 1 {
		return fmt.Errorf("no path leads from %s to %s: add an edge, or remove those nodes",
			g.roster.list(pieces[0]), g.Name(pieces[len(pieces)-1][0]))
	}
	return nil
}

// WithZones returns the same network with other zones. Each must pass
// [Graph.NewZone]. They keep their order, and are named after it: "zone 1" is
// the first.
func (g *Graph) WithZones(zones []Zone) (*Graph, error) { return g.withZones(slices.Values(zones)) }

// withZones takes the zones one at a time, so that a generator is stopped at
// the first that breaks a limit.
func (g *Graph) withZones(zones iter.Seq[Zone]) (*Graph, error) {
	laid := &Graph{roster: g.roster, neighbours: g.neighbours, faces: g.faces, facesAt: g.facesAt, myCtr: make([][]int32, g.Nodes())}
	for given := range zones {
		name := fmt.Sprintf("zone %d", len(laid.zones)+1)
		zone, err := g.NewZone(given.Core, given.Border)
		if err != nil {
			return nil, fmt.Errorf("%s: %w", name, err)
		}
		zone.Name = name
		if err := laid.lay(zone); err != nil {
			return nil, err
		}
	}
	return laid, nil
}

func (g *Graph) lay(zone Zone) error {
	for _, p := range zone.Border {
		if len(g.myCtr[p]) == MaxMyCtr {
			return fmt.Errorf("%s is on more borders than the limit of %d: list fewer zones, or choose a lower order", g.Name(p), MaxMyCtr)
		}
		g.myCtr[p] = append(g.myCtr[p], int32(len(g.zones)))
	}
	g.zones = append(g.zones, zone)
	return nil
}

// Nodes implements [Names].
func (g *Graph) Nodes() int { return g.roster.Nodes() }

// Name implements [Names].
func (g *Graph) Name(n Node) string { return g.roster.Name(n) }

// Parse implements [Names].
func (g *Graph) Parse(name string) (Node, error) { return g.roster.Parse(name) }

// Neighbours implements [Topology].
func (g *Graph) Neighbours(n Node) []Node { return g.neighbours[n] }

// MyCtr implements [Topology]. Zones come in the order of [Graph.Zones].
func (g *Graph) MyCtr(n Node) []Zone {
	myCtr := make([]Zone, len(g.myCtr[n]))
	for i, z := range g.myCtr[n] {
		myCtr[i] = g.zones[z]
	}
	return myCtr
}

// Zones lists every zone, the paper's Ctr.
func (g *Graph) Zones() []Zone { return g.zones }

// Edges lists every link once, lower node first, in ascending order.
func (g *Graph) Edges() [][2]Node {
	var edges [][2]Node
	for p, neighbours := range g.neighbours {
		for _, q := range neighbours {
			if Node(p) < q {
				edges = append(edges, [2]Node{Node(p), q})
			}
		}
	}
	return edges
}

// Fragile lists the nodes without which the network, or some zone's border,
// falls apart. No other node can starve anyone by keeping silent alone.
func (g *Graph) Fragile() []Node {
	fragile := g.cutNodes(g.all())
	for _, zone := range g.zones {
		fragile = append(fragile, g.cutNodes(zone.Border)...)
	}
	return setOf(fragile)
}

// Uncovered lists the nodes that are in no zone's core. Nothing contains the
// lies of such a node.
func (g *Graph) Uncovered() []Node {
	covered := make([]bool, g.Nodes())
	for _, zone := range g.zones {
		for _, n := range zone.Core {
			covered[n] = true
		}
	}
	var uncovered []Node
	for n := range Node(g.Nodes()) {
		if !covered[n] {
			uncovered = append(uncovered, n)
		}
	}
	return uncovered
}
