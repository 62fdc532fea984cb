package advice

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// A Site is what is known of a graph besides its zones.
type Site struct {
	// Lay puts the same kind of zones on another network.
	Lay func(*zones.Graph) (*zones.Graph, error)
	// Tailored is set if the graph's own zones are not simply what Lay gives.
	Tailored bool
	// Radio is nil unless the links come from positions.
	Radio *topofile.Radio
	Heals bool
}

// price grows as fast as the power that a radio needs, so a long link must gain far more.
func (s Site) price(p, q zones.Node) float64 {
	if s.Radio == nil {
		return 1
	}
	stretch := max(1, s.Radio.RangeFor(p, q)/s.Radio.Range)
	return stretch * stretch * stretch * stretch
}

const (
	mostPairsNamed = 1000
	// mostTriedAlone bounds the nodes that are tried as the only fault, times the pairs of the graph.
	mostTriedAlone = 10_000_000
)

// Weakness names the nodes of a graph that do harm as its only fault, and the pairs
// that can fool others. Any other node can neither fool nor starve anyone by itself.
type Weakness struct {
	// Unchecked nodes are in no zone's core, so nothing stops their lies.
	Unchecked []string `json:"unchecked"`
	// Fooling nodes share each of their zones with others. They can fool those,
	// or fool everyone about them.
	Fooling []string `json:"fooling"`
	// Cutting nodes starve others by keeping silent.
	Cutting []string `json:"cutting"`
	// Links would help most if they were all added. Ranges has what each needs, if it is a radio's.
	Links  [][2]string `json:"links_to_add"`
	Ranges []float64   `json:"link_ranges,omitempty"`
	// Effect and Death are nil if they are not known.
	Effect *Effect `json:"link_effect,omitempty"`
	Death  *Death  `json:"one_death,omitempty"`
	// Pairs has the first of those that can fool somebody, though neither of them can alone.
	Pairs     [][2]string `json:"fooling_pairs"`
	PairCount int         `json:"fooling_pair_count"`
	// HoldsTwo is set if no two liars can fool anybody.
	HoldsTwo bool `json:"holds_any_two"`

	heals bool
}

// Weaknesses examines a graph that has zones. It returns nil for any other mesh.
func Weaknesses(ctx context.Context, t zones.Topology, site Site) (w *Weakness, err error) {
	g, ok := t.(*zones.Graph)
	if !ok || !hasZones(g) {
		return nil, nil //nolint:nilnil // there is nothing to say
	}
	gate := newGate(g)
	fooling, cutting := gate.foolingNodes(), cuttingNodes(g)
	unchecked, pairs := nodeset.Minus(fooling, nodeset.Minus(fooling, g.Uncovered())), gate.foolingPairs(fooling)
	w = &Weakness{
		Unchecked: nodeset.Names(g, unchecked), Fooling: nodeset.Names(g, nodeset.Minus(fooling, unchecked)), Cutting: nodeset.Names(g, cutting),
		Links: [][2]string{}, Pairs: pairNames(g, pairs[:min(len(pairs), mostPairsNamed)]), PairCount: len(pairs), HoldsTwo: len(pairs)+len(fooling) == 0,
		heals: site.Heals,
	}
	if w.Death, err = deathOf(ctx, g, cutting, site.Heals); err != nil {
		return nil, err
	}
	if len(fooling)+len(cutting) == 0 {
		return w, nil
	}
	links, effect, err := linksToAdd(ctx, g, site, nodeset.Of(fooling, cutting), unchecked)
	if w.Links, w.Effect = pairNames(g, links), effect; site.Radio != nil {
		for _, link := range links {
			w.Ranges = append(w.Ranges, site.Radio.RangeFor(link[0], link[1]))
		}
	}
	return w, err
}

func pairNames(names zones.Names, pairs [][2]zones.Node) [][2]string {
	named := make([][2]string, len(pairs))
	for i, pair := range pairs {
		named[i] = [2]string{names.Name(pair[0]), names.Name(pair[1])}
	}
	return named
}

// cuttingNodes tries each fragile node against every source. Where that would
// take too long it names them all, though the odd one may be harmless.
func cuttingNodes(g *zones.Graph) []zones.Node {
	fragile := g.Fragile()
	if len(fragile) == 0 || len(fragile)*g.Nodes() > mostTriedAlone/g.Nodes() {
		return fragile
	}
	a, sources := analysis.New(g), nodeset.All(g)
	return slices.DeleteFunc(fragile, func(silent zones.Node) bool {
		return !slices.ContainsFunc(sources, func(source zones.Node) bool {
			return source != silent && len(a.Exact(source, []zones.Node{silent}).Starved) > 0
		})
	})
}

// stallingNodes can keep a neighbour from publishing, as it has no third link.
func stallingNodes(g zones.Topology) (stalling []zones.Node) {
	for n := range zones.Node(g.Nodes()) {
		if linked := g.Neighbours(n); len(linked) < 3 {
			stalling = append(stalling, linked...)
		}
	}
	return nodeset.Of(stalling)
}

// String is a few lines with no final newline.
func (w *Weakness) String() string {
	if w == nil {
		return ""
	}
	var lines []string
	alone := slices.Concat(listed("can lie unchecked", w.Unchecked),
		listed("can lie to or about the nodes that share their zones", w.Fooling), listed("can cut others off", w.Cutting))
	if len(alone) > 0 {
		lines = append(lines, "Zones need short cycles and three links a node. In this graph one fault can do harm:\n  "+strings.Join(append(alone, w.linkLines()...), "\n  "))
	}
	const shown = 6
	var pairs []string
	for _, pair := range w.Pairs[:min(len(w.Pairs), shown)] {
		pairs = append(pairs, text.Escape(pair[0]+" with "+pair[1]))
	}
	if w.PairCount > shown {
		pairs = append(pairs, fmt.Sprintf("and %d more", w.PairCount-shown))
	}
	switch {
	case w.HoldsTwo && w.heals:
		lines = append(lines, "No two liars can fool anybody, wherever they stand, until healing widens a border. With --heal off, none ever can.")
	case w.HoldsTwo:
		lines = append(lines, "No two liars can fool anybody, wherever they stand.")
	case len(pairs) > 0:
		lines = append(lines, fmt.Sprintf("Pairs of liars that can fool others together (%d): %s.", w.PairCount, strings.Join(pairs, "; ")))
	}
	return strings.Join(append(lines, w.Death.String()), "\n")
}

// listed is a line for some names, if there are any.
func listed(label string, names []string) []string {
	if len(names) == 0 {
		return nil
	}
	return []string{fmt.Sprintf("%s (%d): %s", label, len(names), text.Escape(text.List(names)))}
}
