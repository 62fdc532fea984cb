package chart

import (
	"math"
	"slices"

	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/zones"
)

// Arrange returns where to draw each node, with y downwards and 1 as the room
// that a node needs, or nil if too few have a position. A node with none goes
// among its neighbours, and nodes that would overlap are moved apart.
func Arrange(t zones.Topology, places topofile.Places) [][2]float64 {
	plane := places.Plane(t)
	at, known := make([]point, t.Nodes()), make([]bool, t.Nodes())
	var placed []zones.Node
	for n := range zones.Node(t.Nodes()) {
		x, y, ok := plane(n)
		if at[n], known[n] = (point{x, -y}), ok; ok {
			placed = append(placed, n)
		}
	}
	if 2*len(placed) < t.Nodes() || !scaleToRoom(at, placed) {
		return nil
	}
	for i := 0; i < len(placed); i++ {
		for _, n := range t.Neighbours(placed[i]) {
			if !known[n] {
				at[n] = among(at, slices.DeleteFunc(slices.Clone(t.Neighbours(n)), func(q zones.Node) bool { return !known[q] }))
				known[n], placed = true, append(placed, n)
			}
		}
	}
	return spreadOut(at, placed)
}

// scaleToRoom spreads the placed nodes over an area that grows with their
// number. It fails if they are all in one spot.
func scaleToRoom(at []point, placed []zones.Node) bool {
	low, high := at[placed[0]], at[placed[0]]
	for _, n := range placed {
		low, high = point{min(low.x, at[n].x), min(low.y, at[n].y)}, point{max(high.x, at[n].x), max(high.y, at[n].y)}
	}
	scale := 3 * math.Sqrt(float64(len(at))) / max(high.x-low.x, high.y-low.y)
	for _, n := range placed {
		at[n] = point{(at[n].x - low.x) * scale, (at[n].y - low.y) * scale}
	}
	return scale > 0 && !math.IsInf(scale, 0)
}

func among(at []point, nodes []zones.Node) (mean point) {
	for _, n := range nodes {
		mean = point{mean.x + at[n].x/float64(len(nodes)), mean.y + at[n].y/float64(len(nodes))}
	}
	return mean
}

// spreadOut gives each node in turn the first free spot on a spiral round its own.
func spreadOut(at []point, order []zones.Node) [][2]float64 {
	const goldenAngle = 2.39996
	cellOf := func(p point) [2]int { return [2]int{int(math.Floor(p.x)), int(math.Floor(p.y))} }
	taken, tried := map[[2]int][]point{}, map[[2]int]float64{}
	crowded := func(p point) bool {
		cell := cellOf(p)
		for i := range 9 {
			if slices.ContainsFunc(taken[[2]int{cell[0] + i/3 - 1, cell[1] + i%3 - 1}], func(q point) bool { return math.Hypot(p.x-q.x, p.y-q.y) < 1 }) {
				return true
			}
		}
		return false
	}
	spread, low := make([][2]float64, len(at)), point{math.Inf(1), math.Inf(1)}
	for _, n := range order {
		p, home := at[n], cellOf(at[n])
		for crowded(p) {
			tried[home]++
			radius, angle := 0.3*math.Sqrt(tried[home]), goldenAngle*tried[home]
			p = point{at[n].x + radius*math.Cos(angle), at[n].y + radius*math.Sin(angle)}
		}
		taken[cellOf(p)], spread[n], low = append(taken[cellOf(p)], p), [2]float64{p.x, p.y}, point{min(low.x, p.x), min(low.y, p.y)}
	}
	for n, p := range spread {
		spread[n] = [2]float64{p[0] - low.x, p[1] - low.y}
	}
	return spread
}
