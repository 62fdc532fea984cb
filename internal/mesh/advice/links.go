package advice

import (
	"cmp"
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

const (
	// A new link's ends are at most this many hops apart, so that it closes a
	// cycle short enough to carry a border.
	farthest = 8
	// Links are sought round a few of the most harmful splits, and weighed by more.
	mostTried, mostWeighed = 16, 512
	// mostSearched bounds the nodes visited in search of splits by two nodes.
	mostSearched = 250_000
)

// A surveyor looks for links by a rule of thumb: each should go round as much harm as
// it can. Harm comes from one node that parts the network, and equally from two:
// one of them keeps silent, and so cuts the border round the other.
type surveyor struct {
	neighbours [][]zones.Node
	splits     []split
	site       Site
}

// likelyLinks starts beside each of the worst splits, finds the best far end for a link
// from there, and then the best near end for that. It returns the best few.
func likelyLinks(g *zones.Graph, added [][2]zones.Node, site Site, weak, unchecked []zones.Node, few int) (links [][2]zones.Node) {
	s := surveyor{neighbours: make([][]zones.Node, g.Nodes()), site: site}
	for n := range s.neighbours {
		s.neighbours[n] = slices.Clone(g.Neighbours(zones.Node(n)))
	}
	for _, link := range added {
		s.neighbours[link[0]], s.neighbours[link[1]] = append(s.neighbours[link[0]], link[1]), append(s.neighbours[link[1]], link[0])
	}
	s.splits = splitsOf(s.neighbours, weak, unchecked)
	gains := map[[2]zones.Node]float64{}
	for _, split := range s.splits[:min(len(s.splits), mostTried)] {
		from := split.root
		for range 2 {
			to, gain := s.bestEnd(from)
			if link := [2]zones.Node{min(from, to), max(from, to)}; gain > 0 && gains[link] == 0 {
				links, gains[link] = append(links, link), gain
			}
			from = to
		}
	}
	slices.SortStableFunc(links, func(a, b [2]zones.Node) int { return cmp.Compare(gains[b], gains[a]) })
	return links[:min(len(links), few)]
}

// splitsOf lists the splits that have a weak node in their wall, the most
// harmful first. Of those by two nodes, a large graph gets a sample.
func splitsOf(neighbours [][]zones.Node, weak, unchecked []zones.Node) []split {
	splits, alone := splitsWithout(neighbours, nobody), make([]bool, len(neighbours))
	for _, s := range splits {
		alone[s.wall[0]] = true
	}
	for i := 0; i < len(weak); i += 1 + len(weak)*len(neighbours)/mostSearched {
		if !alone[weak[i]] {
			splits = append(splits, slices.DeleteFunc(splitsWithout(neighbours, weak[i]), func(s split) bool { return alone[s.wall[0]] })...)
		}
	}
	nodes := int64(len(neighbours))
	for i, s := range splits {
		if s.wall[1] == nobody && nodeset.Has(unchecked, s.wall[0]) { // its lies harm every pair
			splits[i].harm = nodes * nodes / 2
		}
	}
	slices.SortStableFunc(splits, func(a, b split) int { return cmp.Compare(b.harm, a.harm) })
	return splits[:min(len(splits), mostWeighed)]
}

// bestEnd finds where a link from a node would gain most, the nearest of equals.
func (s surveyor) bestEnd(from zones.Node) (best zones.Node, most float64) {
	neighbours := s.neighbours
	hops, near := make([]uint8, len(neighbours)), []zones.Node{from} // hops count from 1
	hops[from] = 1
	for i := 0; i < len(near) && hops[near[i]] <= farthest; i++ {
		for _, q := range neighbours[near[i]] {
			if hops[q] == 0 {
				hops[q], near = hops[near[i]]+1, append(near, q)
			}
		}
	}
	gains := make([]int64, len(near))
	for _, split := range s.splits {
		if hops[split.wall[0]] == 0 {
			continue
		}
		for i, to := range near {
			if split.parts(from, to) {
				gains[i] += split.harm
			}
		}
	}
	best = from
	for i, to := range near {
		if gain := float64(gains[i]) / s.site.price(from, to); gain > most && max(len(neighbours[from]), len(neighbours[to])) < zones.MaxNeighbours {
			best, most = to, gain
		}
	}
	return best, most
}
