package main

import (
	"math/rand/v2"
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// The ways in which a pair of correct nodes is lost.
const (
	fooled  = iota // one is in the core that holds some liars
	starved        // one is in a pocket of a cut border
	behind         // one is cut off only by nodes of those two kinds
	escaped        // a lie reaches most of the mesh
	trapped        // one hears the others, but its own values cannot get out
	causes
)

// losses counts pairs in 10,000, by cause.
type losses [causes]float64

func (l losses) total() (sum float64) {
	for _, loss := range l {
		sum += loss
	}
	return sum
}

// A bench gives every family the same placements.
type bench struct {
	side, faults, trials int
	grid                 bool
	seed                 uint64
}

func (b bench) lattice(family zones.Family) (*zones.Lattice, error) {
	size := zones.Size{Rows: b.side, Columns: b.side}
	if b.grid {
		return zones.NewGrid(size, family)
	}
	return zones.NewTorus(size, family)
}

func (b bench) measure(mesh *zones.Lattice) (sum losses) {
	a := analysis.New(mesh)
	rng := rand.New(rand.NewPCG(b.seed, 0))
	for range b.trials {
		var drawn []zones.Node
		for _, n := range rng.Perm(mesh.Nodes())[:b.faults+2] {
			drawn = append(drawn, zones.Node(n))
		}
		for cause, loss := range classify(a, drawn[0], drawn[1], drawn[2:], mesh.Nodes()-b.faults-1) {
			sum[cause] += 1e4 * loss / float64(b.trials)
		}
	}
	return sum
}

// classify returns the chance that a pair is lost. Where an end serves most of
// the others it counts the share that it misses, not whether it misses the
// other end: the mean is the same, with a fraction of the noise.
func classify(a *analysis.Analyzer, p, q zones.Node, byzantine []zones.Node, others int) (l losses) {
	most := func(nodes []zones.Node) bool { return 2*len(nodes) > others }
	share := func(nodes int) float64 { return float64(nodes) / float64(others) }
	outcomes := [2]analysis.Outcome{a.Exact(p, byzantine), a.Exact(q, byzantine)}
	for i, source := range [2]zones.Node{p, q} {
		own, other := outcomes[i], outcomes[1-i]
		cause := trapped
		if most(own.Fooled) {
			cause = escaped
		}
		switch {
		case !most(own.Unserved):
			either := len(nodeset.Of(own.Fooled, own.Starved))
			l[fooled] += share(len(own.Fooled))
			l[starved] += share(either - len(own.Fooled))
			l[behind] += share(len(own.Unserved) - either)
		case most(other.Unserved):
			l[cause] += 0.5 // the other end brings the other half
		case !slices.Contains(other.Unserved, source): // else it is in the other end's share
			l[cause]++
		}
	}
	return l
}
