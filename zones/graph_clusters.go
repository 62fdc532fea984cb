package zones

import (
	"errors"
	"fmt"
	"iter"
	"slices"
)

// maxCluster is the most liars for which zones are laid one by one.
const maxCluster = 3

// Clusters describes the zones that hold any few liars, wherever they stand.
type Clusters struct {
	// Size is the number of liars, from 1 to 3. With 2, the zones are pairs.
	Size int
	// Pruned leaves out a zone whose border one silent node could cut. That lets
	// some liars through, and starves fewer nodes where the network is thin.
	Pruned bool
	// Firm leaves out those of the graph's own zones that two silent nodes could cut,
	// unless they hold a node that no earlier one does.
	Firm bool
}

// WithClusters returns the same network with more zones, so that no c.Size liars
// can fool anybody.
//
// A zone holds a liar when its core is liars alone and its border has none, for
// then nobody authorises the lie, and no source is waived. So each node starts
// with a zone of its own. Whichever node of that border lies too, there is another
// zone whose border goes round both, and so on.
//
// A zone is left out if the liars that it is for part the network, as no border
// then goes round them, or if it would put a node on more than [MaxMyCtr] borders.
func (g *Graph) WithClusters(c Clusters) (*Graph, error) {
	if c.Size < 1 || c.Size > maxCluster {
		return nil, fmt.Errorf("cannot lay zones for clusters of %d liars: choose 1 to %d", c.Size, maxCluster)
	}
	h := &holder{surveyor: newSurveyor(g), Clusters: c, borders: make([]int, g.Nodes()), byCore: map[string][]Zone{}}
	h.far = true
	laid, err := g.withZones(h.generate())
	if h.exhausted() {
		return nil, errors.New("this graph is too large or too tangled to find a zone for each cluster in it: choose an order, or list the zones")
	}
	return laid, err
}

// A cluster is some liars, and the piece of them that one zone is to hold.
type cluster struct{ liars, core []Node }

// A holder finds a zone for each cluster.
type holder struct {
	*surveyor
	Clusters
	borders []int // that each node is on so far
	byCore  map[string][]Zone
}

// generate yields the graph's own zones, and then those of the smallest clusters first.
func (h *holder) generate() iter.Seq[Zone] {
	return func(yield func(Zone) bool) {
		covered := make([]bool, h.Nodes())
		for _, zone := range h.zones {
			if h.Firm && needOf(zone.Core, covered) == spare && h.cutByTwo(zone.Border) {
				continue
			}
			for _, n := range zone.Core {
				covered[n] = true
			}
			if h.note(zone); !yield(zone) {
				return
			}
		}
		var clusters []cluster
		for node := range h.singles {
			clusters = append(clusters, cluster{node, node})
		}
		seen := map[[2]string]bool{}
		for i := 0; i < len(clusters) && !h.exhausted(); i++ {
			c := clusters[i]
			zone, found := h.holding(c)
			if !found {
				if zone, found = h.surround(c); !found {
					continue
				}
				if h.note(zone); !yield(zone) {
					return
				}
			}
			if len(c.liars) == h.Size {
				continue
			}
			for _, accomplice := range zone.Border {
				larger := h.grown(c, accomplice)
				if key := [2]string{keyOf(larger.liars), keyOf(larger.core)}; !seen[key] {
					seen[key], clusters = true, append(clusters, larger)
				}
			}
		}
	}
}

func (h *holder) cutByTwo(border []Node) bool {
	return slices.ContainsFunc(border, func(n Node) bool { return len(h.cutNodes(minus(border, []Node{n}))) > 0 })
}

func (h *holder) note(zone Zone) {
	key := keyOf(zone.Core)
	h.byCore[key] = append(h.byCore[key], zone)
	for _, n := range zone.Border {
		h.borders[n]++
	}
}

// grown is a cluster with one more liar. Only liars that are linked to the core join
// it. For any other, a second border round the same core does as well, and is shorter.
func (h *holder) grown(c cluster, accomplice Node) cluster {
	liars := adding(c.liars, []Node{accomplice})
	pieces := h.pieces(liars)
	return cluster{liars, pieces[slices.IndexFunc(pieces, func(piece []Node) bool { return has(piece, c.core[0]) })]}
}

// holding finds a zone that already holds a cluster.
func (h *holder) holding(c cluster) (Zone, bool) {
	for _, zone := range h.byCore[keyOf(c.core)] {
		if !slices.ContainsFunc(c.liars, zone.OnBorder) {
			return zone, true
		}
	}
	return Zone{}, false
}

// surround makes a zone that holds a cluster.
func (h *holder) surround(c cluster) (Zone, bool) {
	crowded := func(n Node) bool { return h.borders[n] == MaxMyCtr }
	rim := h.rim(c.core)
	if slices.ContainsFunc(rim, crowded) {
		return Zone{}, false
	}
	border, joined := h.joinRim(c.liars, rim, MaxNodes)
	if !joined {
		return Zone{}, false
	}
	border, cuts := h.closeRing(c.liars, border, MaxNodes, !h.Pruned || len(c.liars) == 1)
	fragile := h.Pruned && len(cuts) > 0 && len(c.liars) > 1
	return Zone{Core: c.core, Border: border}, !fragile && !slices.ContainsFunc(border, crowded)
}
