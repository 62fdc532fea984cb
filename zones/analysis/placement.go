package analysis

import (
	"math/rand/v2"
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// A Placement is a way to scatter Byzantine nodes at random.
type Placement string

const (
	// Uniform makes every set of nodes equally likely, as the paper does.
	Uniform Placement = "uniform"
	// Clustered places faults four at a time: a uniformly random node, and
	// three more among those within two hops of it.
	Clustered Placement = "clustered"
)

const clusterSize = 4

// A draw is the random input of one trial.
type draw struct {
	p, q            zones.Node // correct nodes that want to communicate
	byzantine, dead []zones.Node
}

// draw depends on nothing but its arguments, so a trial is the same on any
// core. With more faults it keeps the same pair and dead, and adds to the same liars.
func (net *network) draw(placement Placement, faults, dead int, seed uint64, trial int) draw {
	rng := rand.New(rand.NewPCG(seed, uint64(trial)))
	p := rng.IntN(net.nodes())
	q := (p + 1 + rng.IntN(net.nodes()-1)) % net.nodes()
	d := draw{p: zones.Node(p), q: zones.Node(q)}
	taken := make([]bool, net.nodes())
	taken[p], taken[q] = true, true
	for len(d.dead) < dead {
		if n := rng.IntN(net.nodes()); !taken[n] {
			taken[n], d.dead = true, append(d.dead, zones.Node(n))
		}
	}
	for len(d.byzantine) < faults {
		group := []zones.Node{zones.Node(rng.IntN(net.nodes()))}
		if placement == Clustered {
			// Sparing the pair alone would leave it inside too many clusters.
			if cluster := net.cluster(group[0], rng); !slices.Contains(cluster, d.p) && !slices.Contains(cluster, d.q) {
				group = cluster
			}
		}
		for _, n := range group {
			if !taken[n] && len(d.byzantine) < faults {
				taken[n], d.byzantine = true, append(d.byzantine, n)
			}
		}
	}
	slices.Sort(d.byzantine)
	return d
}

func (net *network) cluster(centre zones.Node, rng *rand.Rand) []zones.Node {
	var near []zones.Node
	for _, first := range net.linksOf(centre) {
		near = append(near, first.to)
		for _, second := range net.linksOf(first.to) {
			near = append(near, second.to)
		}
	}
	near = nodeset.Minus(nodeset.Of(near), []zones.Node{centre})
	rng.Shuffle(len(near), func(i, j int) { near[i], near[j] = near[j], near[i] })
	return append([]zones.Node{centre}, near[:min(len(near), clusterSize-1)]...)
}
