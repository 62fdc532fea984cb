package fit

import (
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// mostSearched keeps a bypass near its border.
const mostSearched = 256

// bypassed adds to a zone's border the shortest paths that join it up again without some silent nodes.
func (r *refiner) bypassed(zone zones.Zone, silent []zones.Node) []zones.Node {
	for walls := nodeset.Of(zone.Core, silent); ; {
		path := r.bridge(nodeset.Minus(zone.Border, silent), walls)
		if path == nil {
			return zone.Border
		}
		zone.Border = nodeset.Of(zone.Border, path)
	}
}

// bridge finds nodes that join the first piece of a border to another, if there is one.
func (r *refiner) bridge(border, walls []zones.Node) (path []zones.Node) {
	if len(border) == 0 {
		return nil
	}
	previous, queue := map[zones.Node]zones.Node{border[0]: border[0]}, []zones.Node{border[0]}
	for i := 0; i < len(queue); i++ {
		for _, n := range r.graph.Neighbours(queue[i]) {
			if _, seen := previous[n]; !seen && nodeset.Has(border, n) {
				previous[n], queue = n, append(queue, n)
			}
		}
	}
	if len(queue) == len(border) {
		return nil
	}
	for i := 0; i < min(len(queue), mostSearched); i++ { //nolint:intrange // it grows meanwhile
		for _, n := range r.graph.Neighbours(queue[i]) {
			switch _, seen := previous[n]; {
			case seen || nodeset.Has(walls, n):
			case nodeset.Has(border, n):
				for at := queue[i]; previous[at] != at; at = previous[at] {
					path = append(path, at)
				}
				return path
			case r.Borders(n) < zones.MaxMyCtr:
				previous[n], queue = queue[i], append(queue, n)
			}
		}
	}
	return nil
}
