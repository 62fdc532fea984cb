package advice

import (
	"cmp"
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

const (
	mostLinks = 3
	// A new link's ends are at most this many hops apart, so that it closes a
	// cycle short enough to carry a border.
	farthest = 8
	// Links are sought round a few of the most harmful splits, and weighed by more.
	mostTried, mostWeighed = 16, 512
	// mostSearched bounds the nodes visited in search of splits by two nodes.
	mostSearched = 250_000
)

// linksToAdd picks links one after another, each to go round as much harm as it
// can. Harm comes from one node that parts the network, and equally from two:
// one of them keeps silent, and so cuts the border round the other.
func linksToAdd(g *zones.Graph, weak, unchecked []zones.Node) (links [][2]zones.Node) {
	neighbours := make([][]zones.Node, g.Nodes())
	for n := range neighbours {
		neighbours[n] = slices.Clone(g.Neighbours(zones.Node(n)))
	}
	for len(weak) > 0 && len(links) < mostLinks {
		link, found := bestLink(neighbours, splitsOf(neighbours, weak, unchecked))
		if !found {
			break
		}
		p, q := min(link[0], link[1]), max(link[0], link[1])
		links, neighbours[p], neighbours[q] = append(links, [2]zones.Node{p, q}), append(neighbours[p], q), append(neighbours[q], p)
	}
	return links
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

// bestLink starts beside each of the worst splits, finds the best far end for a
// link from there, and then the best near end for that.
func bestLink(neighbours [][]zones.Node, splits []split) (best [2]zones.Node, found bool) {
	var most int64
	for _, s := range splits[:min(len(splits), mostTried)] {
		from := s.root
		for range 2 {
			to, gain := bestEnd(neighbours, splits, from)
			if gain > most {
				best, most = [2]zones.Node{from, to}, gain
			}
			from = to
		}
	}
	return best, most > 0
}

// bestEnd finds where a link from a node would gain most, the nearest of equals.
func bestEnd(neighbours [][]zones.Node, splits []split, from zones.Node) (best zones.Node, most int64) {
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
	for _, s := range splits {
		if hops[s.wall[0]] == 0 {
			continue
		}
		for i, to := range near {
			if s.parts(from, to) {
				gains[i] += s.harm
			}
		}
	}
	best = from
	for i, to := range near {
		if gains[i] > most && max(len(neighbours[from]), len(neighbours[to])) < zones.MaxNeighbours {
			best, most = to, gains[i]
		}
	}
	return best, most
}
