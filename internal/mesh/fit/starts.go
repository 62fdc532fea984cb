package fit

import (
	"context"
	"fmt"
	"reflect"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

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
	pairs = recipe{order: defaultOrder, Clusters: zones.Clusters{Size: 2, Firm: true}}
	// cheap recipes take a few milliseconds on a site. The cheapest zones come first.
	cheap = []recipe{
		{order: 1}, {order: 2}, {order: defaultOrder}, {order: 4}, pairs,
		{Clusters: zones.Clusters{Size: 2, Pruned: true}},
		{order: defaultOrder, Clusters: zones.Clusters{Size: 2, Pruned: true}},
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

// A candidate is some zones, ready to be measured.
type candidate struct {
	Choice
	mesh *census.Mesh
}

func candidateOf(c Choice) candidate { return candidate{c, census.New(c.Topology)} }

// starts lays every recipe that the network can take, and leaves out the repeats.
func (s *search) starts(ctx context.Context, recipes []recipe) (all []candidate, err error) {
	laid := make([]candidate, len(recipes))
	var layers errgroup.Group
	layers.SetLimit(runtime.GOMAXPROCS(0))
	for i, r := range recipes {
		layers.Go(func() error {
			if ctx.Err() == nil {
				if g, err := r.lay(s.Network); err == nil && len(g.Zones()) > 0 {
					laid[i] = candidateOf(Choice{Family: r.String(), Topology: g, LinksLeftOut: len(s.Network.Edges()) - len(g.Edges())})
				}
			}
			s.advance(s.work / 8 / len(recipes))
			return ctx.Err()
		})
	}
	err = layers.Wait()
	for _, c := range laid {
		if c.mesh != nil && !slices.ContainsFunc(all, c.sameAs) {
			all = append(all, c)
		}
	}
	return all, err
}

func (c candidate) sameAs(other candidate) bool {
	a, isGraph := c.Topology.(*zones.Graph)
	b, isToo := other.Topology.(*zones.Graph)
	return isGraph && isToo && len(a.Zones()) == len(b.Zones()) && reflect.DeepEqual(a.Zones(), b.Zones()) && slices.Equal(a.Edges(), b.Edges())
}
