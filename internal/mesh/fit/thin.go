package fit

import (
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/paths"
	"github.com/zonecast/zonecast/zones"
)

// thinned leaves out each link whose ends keep so many other paths that share no node. Fewer
// nodes than that then part nothing that they did not part before. It starts between the
// busiest nodes, whose borders are the longest.
func thinned(g *zones.Graph, ways int) (*zones.Graph, error) {
	neighbours := make([][]zones.Node, g.Nodes())
	for n := range neighbours {
		neighbours[n] = g.Neighbours(zones.Node(n))
	}
	untried, counter := g.Edges(), paths.NewCounter(neighbours)
	var kept [][2]zones.Node
	for busy := 2 * zones.MaxNeighbours; busy > 2*ways; busy-- {
		untried = slices.DeleteFunc(untried, func(link [2]zones.Node) bool {
			p, q := link[0], link[1]
			ofP, ofQ := neighbours[p], neighbours[q]
			if len(ofP)+len(ofQ) < busy {
				return false
			}
			neighbours[p], neighbours[q] = nodeset.Minus(ofP, link[1:]), nodeset.Minus(ofQ, link[:1])
			if counter.Count(p, neighbours[q], ways, link[1:]) < ways {
				neighbours[p], neighbours[q], kept = ofP, ofQ, append(kept, link)
			}
			return true
		})
	}
	return zones.NewGraph(nodeset.Names(g, nodeset.All(g)), append(kept, untried...), nil)
}
