package advice

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/judge/census"
	"github.com/zonecast/zonecast/zones"
)

const (
	mostLinks = 3
	// mostChecked is the largest graph on which advice is checked.
	mostChecked = 512
	// Each step checks as many links as the graph's links go into this.
	checksTimesLinks = 1000
	pairsTried       = 500
)

// An Effect is what the advised links do, once zones are laid round them.
type Effect struct {
	// P with one liar and with two, now and then.
	OneLiar  [2]float64 `json:"p_one_liar"`
	TwoLiars [2]float64 `json:"p_two_liars"`
	// Mended nodes can no longer do harm alone. Weakened ones then can.
	Mended   []string `json:"mended"`
	Weakened []string `json:"weakened"`
	// Plain is set if all that is with generated zones, in place of those that were listed or refined.
	Plain bool `json:"plain_zones,omitempty"`
}

// A trial is a graph with some more links, and what one liar can do there.
type trial struct {
	*zones.Graph
	added [][2]zones.Node
	weak  []zones.Node
	p     float64
}

func newTrial(ctx context.Context, g *zones.Graph, added [][2]zones.Node) (trial, error) {
	suspects := nodeset.Of(newGate(g).foolingNodes(), g.Fragile(), stallingNodes(g))
	t, shares := trial{Graph: g, added: added, p: 1}, make([]float64, len(suspects))
	err := census.NewTeam(census.New(g)).Each(ctx, len(suspects), func(taker *census.Taker, i int) {
		shares[i] = taker.Reliable(suspects[i:i+1], nodeset.Minus(nodeset.All(g), suspects[i:i+1]))
	})
	for i, share := range shares {
		if t.p -= (1 - share) / float64(g.Nodes()); share < 1 {
			t.weak = append(t.weak, suspects[i])
		}
	}
	return t, err
}

// linksToAdd adds the best of some likely links, one after another. A link can make matters
// worse until the next one closes more cycles, so it keeps the steps up to the best.
// On a large graph it cannot check them, and gives no effect.
func linksToAdd(ctx context.Context, g *zones.Graph, site Site, weak, unchecked []zones.Node) (links [][2]zones.Node, _ *Effect, _ error) {
	if g.Nodes() > mostChecked {
		for range mostLinks {
			links = append(links, likelyLinks(g, links, site, weak, unchecked, 1)...)
		}
		return links, nil, nil
	}
	if site.Tailored { // so that like is compared with like
		if plain, err := site.Lay(g); err == nil {
			g = plain
		}
	}
	now, err := newTrial(ctx, g, nil)
	best, last := now, now
	for step := 0; step < mostLinks && err == nil && len(last.weak) > 0; step++ {
		if last, err = bestStep(ctx, g, site, last); last.p > best.p+1e-9 {
			best = last
		}
	}
	if err != nil || best.added == nil {
		return nil, nil, err
	}
	twoLiars := func(t trial) float64 {
		return census.NewTeam(census.New(t.Graph)).Losses(ctx, census.Draw(g.Nodes(), min(2, g.Nodes()-2), pairsTried, seed), census.Everything, math.MaxInt32).P()
	}
	return best.added, &Effect{
		OneLiar: [2]float64{now.p, best.p}, TwoLiars: [2]float64{twoLiars(now), twoLiars(best)},
		Plain: site.Tailored, Mended: nodeset.Names(g, nodeset.Minus(now.weak, best.weak)), Weakened: nodeset.Names(g, nodeset.Minus(best.weak, now.weak)),
	}, ctx.Err()
}

// bestStep returns the zero trial if there is no link to add.
func bestStep(ctx context.Context, g *zones.Graph, site Site, last trial) (best trial, err error) {
	for _, link := range likelyLinks(g, last.added, site, last.weak, last.Uncovered(), max(1, checksTimesLinks/len(g.Edges()))) {
		added := append(slices.Clone(last.added), link)
		linked, err := zones.NewGraph(nodeset.Names(g, nodeset.All(g)), append(g.Edges(), added...), nil)
		if err == nil {
			linked, err = site.Lay(linked)
		}
		if err != nil { // it has passed a limit, so this link is no use
			continue
		}
		if t, err := newTrial(ctx, linked, added); err != nil {
			return trial{}, err
		} else if best.Graph == nil || t.p > best.p+1e-9 {
			best = t
		}
	}
	return best, nil
}

// linkLines words the advice.
func (w *Weakness) linkLines() []string {
	if len(w.Links) == 0 {
		return []string{fmt.Sprintf("no link was found that helps, of up to %d together", mostLinks)}
	}
	var links []string
	for i, link := range w.Links {
		if links = append(links, text.Escape(link[0]+" -- "+link[1])); w.Ranges != nil {
			links[i] += fmt.Sprintf(" (needs a range of %v)", w.Ranges[i])
		}
	}
	lines, e := []string{"the links that would help most: " + strings.Join(links, "; ")}, w.Effect
	if e == nil {
		return append(lines, fmt.Sprintf("what they gain is not known, as the graph has over %d nodes: add them, and compare with `zonecast estimate`", mostChecked))
	}
	lines = append(lines, fmt.Sprintf("all together they take P from %.3f to %.3f with one liar, and from %.3f to %.3f with two", e.OneLiar[0], e.OneLiar[1], e.TwoLiars[0], e.TwoLiars[1]))
	if e.Plain {
		lines[1] += ", if the zones are generated plainly both times"
	}
	return slices.Concat(lines, listed("could then do no harm alone", e.Mended), listed("could then do harm alone, as they cannot now", e.Weakened))
}
