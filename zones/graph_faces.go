package zones

import (
	"math/bits"
	"slices"
)

const (
	maxFace       = 12  // nodes on a face
	maxFaceSearch = 256 // nodes looked at in search of one node's faces
)

// findFaces gives a graph what the unit squares are to a lattice. Round each
// node it takes the shortest cycles, until they chain all the node's links
// together and each link is on two, as it would be in the plane.
//
// Nodes store their detours and the analysis works them out afresh, so the
// faces of a network must never change from one version to the next.
func (g *Graph) findFaces() {
	g.facesAt = make([][]int32, g.Nodes())
	search, known := faceSearch{Graph: g, met: make([]meeting, g.Nodes())}, make(coreSet)
	for centre := range Node(g.Nodes()) {
		for _, face := range search.round(centre) {
			if known.add(setOf(face)) {
				for _, n := range face {
					g.facesAt[n] = append(g.facesAt[n], int32(len(g.faces)))
				}
				g.faces = append(g.faces, face)
			}
		}
	}
}

// A faceSearch spreads out from a node along all of its links at once. Where two
// branches touch, they close a cycle.
type faceSearch struct {
	*Graph
	met []meeting // by node; all zero between searches
}

type meeting struct {
	previous   Node
	hops, link int
}

// round returns the faces that centre needs, each in the order of its cycle.
func (s *faceSearch) round(centre Node) (faces [][]Node) {
	queue := slices.Clone(s.neighbours[centre])
	for link, n := range queue {
		s.met[n] = meeting{centre, 1, link}
	}
	f := newFan(len(queue))
	for next, hops := 0, 1; next < len(queue) && len(queue) <= maxFaceSearch && 2*hops+2 <= maxFace && !f.closed(); hops++ {
		var odd, even [][2]Node
		for end := len(queue); next < end; next++ {
			p := queue[next]
			for _, q := range s.neighbours[p] {
				switch met := s.met[q]; {
				case q == centre || met.hops > 0 && met.link == s.met[p].link:
				case met.hops == 0:
					s.met[q], queue = meeting{p, hops + 1, s.met[p].link}, append(queue, q)
				case met.hops == hops && p < q:
					odd = append(odd, [2]Node{p, q})
				case met.hops > hops:
					even = append(even, [2]Node{p, q})
				}
			}
		}
		for _, touch := range slices.Concat(odd, even) {
			if f.add(s.met[touch[0]].link, s.met[touch[1]].link) {
				faces = append(faces, s.cycle(centre, touch))
			}
		}
	}
	for _, n := range queue {
		s.met[n] = meeting{}
	}
	return faces
}

func (s *faceSearch) cycle(centre Node, touch [2]Node) (cycle []Node) {
	for _, n := range touch {
		slices.Reverse(cycle)
		for ; n != centre; n = s.met[n].previous {
			cycle = append(cycle, n)
		}
	}
	return append(cycle, centre)
}

// A fan is how the faces found so far join the links of one node.
type fan struct {
	beside []uint64 // by link, the links with which it shares a face
	chain  []uint64 // by link, those to which faces lead from it
}

func newFan(links int) fan {
	f := fan{make([]uint64, links), make([]uint64, links)}
	for link := range links {
		f.chain[link] = 1 << link
	}
	return f
}

// add reports whether a face between two links is needed, and if so notes it.
func (f fan) add(a, b int) bool {
	if f.beside[a]>>b&1 != 0 || f.chain[a] == f.chain[b] && f.flanked(a) && f.flanked(b) {
		return false
	}
	f.beside[a] |= 1 << b
	f.beside[b] |= 1 << a
	joined := f.chain[a] | f.chain[b]
	for link := range f.chain {
		if joined>>link&1 != 0 {
			f.chain[link] = joined
		}
	}
	return true
}

func (f fan) flanked(link int) bool {
	return bits.OnesCount64(f.beside[link]) >= min(2, len(f.beside)-1)
}

func (f fan) closed() bool {
	for link := range f.chain {
		if f.chain[link] != f.chain[0] || !f.flanked(link) {
			return false
		}
	}
	return true
}
