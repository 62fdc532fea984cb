package advice

import (
	"fmt"
	"slices"
	"strings"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// Weakness names the nodes of a graph that do harm as its only fault. Any other
// node can neither fool nor starve anyone by itself.
type Weakness struct {
	// Unchecked nodes are in no zone's core, so nothing stops their lies.
	Unchecked []string `json:"unchecked"`
	// Fooling nodes share each of their zones with others. They can fool those,
	// or fool everyone about them.
	Fooling []string `json:"fooling"`
	// Cutting nodes starve others by keeping silent.
	Cutting []string `json:"cutting"`
	// Links would help most if they were added, the best first.
	Links [][2]string `json:"links_to_add"`
}

// Weaknesses examines a graph that has zones. It returns nil for any other mesh.
func Weaknesses(t zones.Topology) *Weakness {
	g, ok := t.(*zones.Graph)
	if !ok || !hasZones(g) {
		return nil
	}
	fooling, cutting := foolingNodes(g), cuttingNodes(g)
	unchecked := nodeset.Minus(fooling, nodeset.Minus(fooling, g.Uncovered()))
	w := &Weakness{nodeset.Names(g, unchecked), nodeset.Names(g, nodeset.Minus(fooling, unchecked)), nodeset.Names(g, cutting), [][2]string{}}
	for _, link := range linksToAdd(g, nodeset.Of(fooling, cutting), unchecked) {
		w.Links = append(w.Links, [2]string{g.Name(link[0]), g.Name(link[1])})
	}
	return w
}

// foolingNodes can get a first lie past some neighbour. No zone authorises that
// lie, so it must be about a source in the core of each that guards the step.
func foolingNodes(g *zones.Graph) []zones.Node {
	var fooling []zones.Node
	for p := range zones.Node(g.Nodes()) {
		myCtr := g.MyCtr(p)
		for _, liar := range g.Neighbours(p) {
			var sources []zones.Node
			for _, zone := range myCtr {
				switch {
				case !zone.InCore(liar):
				case sources == nil:
					sources = slices.Clone(zone.Core)
				default:
					sources = slices.DeleteFunc(sources, func(n zones.Node) bool { return !zone.InCore(n) })
				}
			}
			if len(sources) > 1 || sources == nil && g.Nodes() > 2 {
				fooling = append(fooling, liar)
			}
		}
	}
	return nodeset.Of(fooling)
}

// cuttingNodes tries each fragile node against every source. Where that would
// take too long it names them all, though the odd one may be harmless.
func cuttingNodes(g *zones.Graph) []zones.Node {
	const mostWork = 10_000_000
	fragile := g.Fragile()
	if len(fragile) == 0 || len(fragile)*g.Nodes() > mostWork/g.Nodes() {
		return fragile
	}
	a, sources := analysis.New(g), nodeset.All(g)
	return slices.DeleteFunc(fragile, func(silent zones.Node) bool {
		return !slices.ContainsFunc(sources, func(source zones.Node) bool {
			return source != silent && len(a.Exact(source, []zones.Node{silent}).Starved) > 0
		})
	})
}

// String is a few lines with no final newline, or nothing if no node is weak.
func (w *Weakness) String() string {
	if w == nil || len(w.Unchecked)+len(w.Fooling)+len(w.Cutting) == 0 {
		return ""
	}
	lines := []string{"Zones need short cycles and three links a node. In this graph one fault can do harm:"}
	list := func(label string, names []string) {
		if len(names) > 0 {
			lines = append(lines, fmt.Sprintf("  %s (%d): %s", label, len(names), text.Escape(text.List(names))))
		}
	}
	list("can lie unchecked", w.Unchecked)
	list("can lie to or about the nodes that share their zones", w.Fooling)
	list("can cut others off", w.Cutting)
	var links []string
	for _, link := range w.Links {
		links = append(links, link[0]+" -- "+link[1])
	}
	if len(links) > 0 {
		lines = append(lines, "  the links that would help most: "+text.Escape(strings.Join(links, "; ")))
	}
	return strings.Join(lines, "\n")
}
