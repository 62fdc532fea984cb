package topofile

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/zonecast/zonecast/zones"
)

// slack lets 0.1 and 0.4 be 0.3 apart, whatever the rounding.
const slack = 1 + 1e-9

type point [3]float64

func (p point) squaredTo(q point) float64 {
	dx, dy, dz := p[0]-q[0], p[1]-q[1], p[2]-q[2]
	return float64(dx*dx) + float64(dy*dy) + float64(dz*dz) // rounded, so that no processor fuses the steps
}

// rangeFor is a range of three digits that covers a distance, given its square.
func rangeFor(squared float64) float64 {
	distance := math.Sqrt(squared) / slack
	if distance == 0 || math.IsInf(distance, 0) {
		return distance
	}
	step := math.Pow(10, math.Floor(math.Log10(distance))-2)
	rounded, _ := strconv.ParseFloat(fmt.Sprintf("%.3g", math.Ceil(distance/step)*step), 64) // which is a number
	return rounded
}

// A Radio is how the links of a network came from its positions.
type Radio struct {
	Range  float64
	points []point // by node
}

// RangeFor is the range that would link two nodes, rounded up.
func (r *Radio) RangeFor(p, q zones.Node) float64 {
	return rangeFor(r.points[p].squaredTo(r.points[q]))
}

func (r *Radio) among(kept []int) *Radio {
	if r == nil {
		return nil
	}
	points := make([]point, len(kept))
	for n, i := range kept {
		points[n] = r.points[i]
	}
	return &Radio{r.Range, points}
}

// rangesToJoin gives each node the shortest range at which it is joined to a piece,
// perhaps by way of others. It grows the piece by its nearest node, as Prim does.
func (r *Radio) rangesToJoin(piece []int) []float64 {
	ranges, gaps := make([]float64, len(r.points)), slices.Repeat([]float64{math.Inf(1)}, len(r.points))
	var outside []int
	for i := range r.points {
		if _, inside := slices.BinarySearch(piece, i); !inside {
			outside = append(outside, i)
		}
	}
	for joined, longest := piece, 0.0; len(outside) > 0; {
		nearest := 0
		for at, i := range outside {
			for _, j := range joined {
				gaps[i] = min(gaps[i], r.points[i].squaredTo(r.points[j]))
			}
			if gaps[i] < gaps[outside[nearest]] {
				nearest = at
			}
		}
		joined = []int{outside[nearest]}
		outside = slices.Delete(outside, nearest, nearest+1)
		longest = max(longest, gaps[joined[0]])
		ranges[joined[0]] = rangeFor(longest)
	}
	return ranges
}

func (d *draft) linkWithin(r *Radio) error {
	reach := r.Range * slack
	degrees, shortest := make([]int, len(r.points)), math.Inf(1)
	for i, p := range r.points {
		for j, q := range r.points[:i] {
			squared := p.squaredTo(q)
			if shortest = min(shortest, squared); squared > reach*reach {
				continue
			}
			d.arcs = append(d.arcs, arc{from: j, to: i})
			for _, end := range [...]int{i, j} {
				if degrees[end]++; degrees[end] > zones.MaxNeighbours {
					return fmt.Errorf("%.40q has more nodes in range than the limit of %d: give a shorter --range", d.wordings()[end], zones.MaxNeighbours)
				}
			}
		}
	}
	if d.radio = r; len(d.arcs) == 0 {
		return fmt.Errorf("no two nodes are in range: the nearest are %.4g apart", math.Sqrt(shortest))
	}
	return nil
}

// warnOfDropped speaks up for nodes that the file has and the mesh will not.
func (d *draft) warnOfDropped(pieces [][]int, names []string) {
	if d.radio == nil {
		if slices.ContainsFunc(pieces, func(piece []int) bool { return len(piece) == 1 }) {
			d.warn("an isolated node is no part of the mesh: give it a link")
		}
		return
	}
	var needs []string
	ranges := d.radio.rangesToJoin(pieces[0])
	for _, piece := range pieces[1:] {
		needs = append(needs, fmt.Sprintf("--range %v would link %.80s", ranges[piece[0]], names[piece[0]]))
	}
	if len(needs) > 0 {
		d.warn("nodes that are out of range are no part of the mesh: %s", few(needs))
	}
}
