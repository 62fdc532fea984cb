package zones

import "slices"

// maxWhole is the longest border that a report of a cut is sure to get round.
const maxWhole = 127

// whole holds where the ring next to the core is closed. Any outer ring hangs from
// that one all the way round, however an edge clips it.
func (l *Lattice) whole(z Zone) bool {
	return !slices.ContainsFunc(z.Core, func(n Node) bool { return len(l.Neighbours(n)) < 4 })
}

// The one link of a border of two nodes parts it too.
func (g *Graph) whole(z Zone) bool { return len(z.Border) > 2 && len(g.cutNodes(z.Border)) == 0 }
