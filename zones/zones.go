package zones

import "slices"

// Limits that hold for every topology.
const (
	// MaxNodes is the size of the largest mesh that can be described.
	MaxNodes = 4_000_000
	// MaxNeighbours is the most neighbours that one node may have.
	MaxNeighbours = 64
	// MaxMyCtr is the most zones that may have one node on their border.
	MaxMyCtr = 1024
)

// A Node is a node's index in its topology, counted from 0.
type Node int32

// A Zone is a control zone: a core, and the border that cuts it off from the
// rest of the mesh. Both are in ascending order.
type Zone struct {
	// Name tells the zone from every other of its topology.
	Name   string
	Core   []Node
	Border []Node
}

// InCore reports whether the core holds n.
func (z Zone) InCore(n Node) bool {
	_, found := slices.BinarySearch(z.Core, n)
	return found
}

// OnBorder reports whether the border holds n.
func (z Zone) OnBorder(n Node) bool {
	_, found := slices.BinarySearch(z.Border, n)
	return found
}

// Names translates between nodes and what people call them.
type Names interface {
	// Nodes is the number of nodes.
	Nodes() int
	// Name is the one way in which n is printed.
	Name(n Node) string
	// Parse finds a node by its name, as a person would type it.
	Parse(name string) (Node, error)
}

// A Topology is a network with its control zones. Callers must not modify the
// slices that it returns.
type Topology interface {
	Names
	// Neighbours lists the nodes linked to n, in ascending order.
	Neighbours(n Node) []Node
	// MyCtr lists the zones that have n on their border. Any two zones come
	// in the same order for every node, so that two neighbours can number
	// the zones that they share without talking.
	MyCtr(n Node) []Zone
}

// A View is all that one node has to know of its topology.
type View struct {
	Self       Node
	Nodes      int
	Neighbours []Node
	MyCtr      []Zone
	// Detours lists the faces on which borders may walk round dead nodes. It
	// is a function as a node with every link up never needs them, and nil
	// where the node cannot know them.
	Detours func() []Detour
	// Whole reports whether the border of MyCtr[border] stays in one piece without
	// any one node or link. Any other heals as soon as it is cut, as all do if it is nil.
	Whole func(border int) bool
	// Route is ignored.
	//
	// Deprecated: every authorisation is now passed on at once.
	Route Route
}

// ViewOf returns what n knows of t.
func ViewOf(t Topology, n Node) View {
	view := View{Self: n, Nodes: t.Nodes(), Neighbours: t.Neighbours(n), MyCtr: t.MyCtr(n)}
	if faced, ok := t.(interface{ Detours(Node) []Detour }); ok {
		view.Detours = func() []Detour { return faced.Detours(n) }
	}
	if judge, ok := t.(interface{ whole(Zone) bool }); ok {
		myCtr := view.MyCtr
		view.Whole = func(border int) bool { return len(myCtr[border].Border) <= maxWhole && judge.whole(myCtr[border]) }
	}
	return view
}
