package fit

import (
	"context"
	"fmt"
	"io"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/internal/judge/census"
	"github.com/zonecast/zonecast/zones"
)

const (
	defaultOrder = 3
	// Above this many nodes, cores of three and thinner networks take too long to lay.
	mostForTriples = 1024
)

// A recipe says how to lay one family of zones.
type recipe struct {
	ways  int // that the ends of a link must keep for it to be left out, or 0 to keep all
	order int
	zones.Clusters
}

var (
	pairs       = recipe{order: defaultOrder, Clusters: zones.Clusters{Size: 2, Firm: true}}
	prunedPairs = recipe{order: defaultOrder, Clusters: zones.Clusters{Size: 2, Pruned: true}}
	// cheap recipes take a few milliseconds on a site. The cheapest zones come first.
	cheap = []recipe{
		{order: 1}, {order: 2}, {order: defaultOrder}, {order: 4}, pairs,
		{Clusters: zones.Clusters{Size: 2, Pruned: true}},
		prunedPairs,
		{order: defaultOrder, Clusters: zones.Clusters{Size: 2}},
	}
	triples = []recipe{
		{order: defaultOrder, Clusters: zones.Clusters{Size: 3, Firm: true}},
		{order: defaultOrder, Clusters: zones.Clusters{Size: 3, Firm: true, Pruned: true}},
		{order: defaultOrder, Clusters: zones.Clusters{Size: 3, Pruned: true}},
	}
)

// Pairs lays the zones that hold any two liars, with those of the default order that no two can cut.
func Pairs(g *zones.Graph) (*zones.Graph, error) {
	laid, err := pairs.lay(g)
	if err != nil { // a graph that is too dense for that order still has its pairs
		return recipe{Clusters: pairs.Clusters}.lay(g)
	}
	return laid, nil
}

// recipesFor lists what is worth trying on so many nodes, against so many liars if that is given.
func recipesFor(nodes, withstand int) []recipe {
	if nodes > mostForTriples || withstand == 1 {
		return cheap
	}
	all, size := slices.Clone(cheap), min(withstand, 3)
	if withstand != 2 {
		all = append(all, triples...)
	}
	if withstand > 0 {
		for _, ways := range []int{16, 11, 10, 9, 8} { // fewer leave borders that a few silent nodes cut
			all = append(all, recipe{ways: ways, Clusters: zones.Clusters{Size: size, Pruned: true}})
		}
	}
	return all
}

func (r recipe) lay(network *zones.Graph) (g *zones.Graph, err error) {
	if g, err = network.WithZones(nil); err == nil && r.ways > 0 {
		g, err = thinned(g, r.ways)
	}
	if err == nil && r.order > 0 {
		g, err = g.WithOrder(r.order)
	}
	if err == nil && r.Size > 0 {
		g, err = g.WithClusters(r.Clusters)
	}
	return g, err
}

func (r recipe) String() string {
	var parts []string
	if r.order > 0 && !r.Firm {
		parts = append(parts, fmt.Sprint("order ", r.order))
	}
	if name := map[int]string{2: "pairs", 3: "triples"}[r.Size]; r.Pruned {
		parts = append(parts, "pruned "+name)
	} else if name != "" {
		parts = append(parts, name)
	}
	return strings.Join(parts, " with ")
}

func (r recipe) flag() string {
	switch r {
	case pairs:
		return "--zones pairs"
	case recipe{order: r.order}:
		return fmt.Sprint("--order ", r.order)
	}
	return ""
}

// A candidate is some zones, ready to be measured.
type candidate struct {
	Choice
	mesh *census.Mesh
}

func candidateOf(c Choice) candidate { return candidate{c, census.New(c.Topology)} }

// starts lays the default if there is one, and every recipe that the network can take, without the repeats.
func (s *search) starts(ctx context.Context, recipes []recipe) (standing, all []candidate, err error) {
	if l, isLattice := s.Network.(*zones.Lattice); isLattice {
		families, byDefault := familiesOf(l)
		for _, family := range families {
			if all = append(all, candidateOf(family)); family.Topology == byDefault.Topology {
				standing = append(standing, all[len(all)-1])
			}
		}
		if l.Nodes() > mostForTriples {
			return standing, all, nil
		}
	}
	laid, err := s.layAll(ctx, recipes)
	for i, c := range laid {
		if c.mesh != nil && standing == nil && recipes[i] == (recipe{order: defaultOrder}) {
			standing = []candidate{c}
		}
		if c.mesh != nil && !slices.ContainsFunc(all, c.sameAs) {
			all = append(all, c)
		}
	}
	return standing, all, err
}

// layAll leaves a gap for each recipe that passes a limit.
func (s *search) layAll(ctx context.Context, recipes []recipe) ([]candidate, error) {
	network, err := AsGraph(s.Network)
	if err != nil {
		return nil, err
	}
	laid := make([]candidate, len(recipes))
	var layers errgroup.Group
	layers.SetLimit(runtime.GOMAXPROCS(0))
	for i, r := range recipes {
		layers.Go(func() error {
			if ctx.Err() == nil {
				if g, err := r.lay(network); err == nil && topofile.Write(io.Discard, g) == nil {
					laid[i] = candidateOf(Choice{Topology: g, Family: r.String(), LinksLeftOut: len(network.Edges()) - len(g.Edges()), Lay: r.lay})
					if _, isGraph := s.Network.(*zones.Graph); isGraph {
						laid[i].Flag = r.flag()
					}
				}
			}
			s.advance(s.work / 8 / int64(len(recipes)))
			return ctx.Err()
		})
	}
	return laid, layers.Wait()
}

func (c candidate) sameAs(other candidate) bool {
	a, isGraph := c.Topology.(*zones.Graph)
	b, isToo := other.Topology.(*zones.Graph)
	return c.Topology == other.Topology || isGraph && isToo && len(a.Zones()) == len(b.Zones()) && reflect.DeepEqual(a.Zones(), b.Zones()) && slices.Equal(a.Edges(), b.Edges())
}
