// Package site makes up radio sites for tests: boxes scattered over a square, and
// linked wherever they are in range.
package site

import (
	"fmt"
	"math/rand/v2"

	"github.com/zonecast/zonecast/zones"
)

// Scatter returns a site in one piece, with no zones, whose range gives a box away
// from the edges about so many links.
func Scatter(seed uint64, boxes, links int) *zones.Graph {
	const side = 1 << 12 // whole numbers, so that every processor gives the same site
	rng, squaredRange := rand.New(rand.NewPCG(seed, 0)), side*side/22*7*links/boxes
	for ; ; squaredRange += squaredRange / 64 {
		names, points := make([]string, boxes), make([][2]int, boxes)
		var edges [][2]zones.Node
		for i := range points {
			names[i], points[i] = fmt.Sprint("b", i+1), [2]int{rng.IntN(side), rng.IntN(side)}
			for j, other := range points[:i] {
				if dx, dy := points[i][0]-other[0], points[i][1]-other[1]; dx*dx+dy*dy <= squaredRange {
					edges = append(edges, [2]zones.Node{zones.Node(j), zones.Node(i)})
				}
			}
		}
		if g, err := zones.NewGraph(names, edges, nil); err == nil {
			return g
		}
	}
}
