package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// Lengths are whole centimetres, so that every processor gives the same file.
const (
	pitch   = 1000 // the side of the square of land that there is for each sensor
	spacing = 700  // no sensor is put closer than this to another
	reach   = 1600 // of a radio
)

// fewestLinks leaves a sensor two correct neighbours beside a liar.
const fewestLinks = 3

type point struct{ x, y int }

func (p point) within(distance int, q point) bool {
	dx, dy := p.x-q.x, p.y-q.y
	return dx*dx+dy*dy <= distance*distance
}

// sensorField is a random geometric graph: sensors scattered over a square,
// and linked wherever they are within radio reach. It is drawn again until
// every sensor has enough links.
func sensorField(file string, sensors int, seed uint64) example {
	side := int(pitch * math.Sqrt(float64(sensors)))
	about := fmt.Sprintf("%d sensors at random (seed %d) in a %d m square, at least %d m apart, and linked within %d m.",
		sensors, seed, side/100, spacing/100, reach/100)
	random := rand.New(rand.NewPCG(seed, 0))
	for {
		if edges, links := link(scatter(sensors, side, random)); slices.Min(links) >= fewestLinks {
			return example{file, about, edges}
		}
	}
}

// link also returns how many links each sensor has.
func link(points []point) (edges []edge, links []int) {
	links = make([]int, len(points))
	for i, p := range points {
		for j := i + 1; j < len(points); j++ {
			if p.within(reach, points[j]) {
				edges = append(edges, edge{fmt.Sprint("s", i+1), fmt.Sprint("s", j+1)})
				links[i]++
				links[j]++
			}
		}
	}
	return edges, links
}

func scatter(sensors, side int, random *rand.Rand) []point {
	var points []point
	for len(points) < sensors {
		p := point{random.IntN(side), random.IntN(side)}
		if !slices.ContainsFunc(points, func(q point) bool { return p.within(spacing, q) }) {
			points = append(points, p)
		}
	}
	return points
}
