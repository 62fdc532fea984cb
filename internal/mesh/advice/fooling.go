package advice

import (
	"cmp"
	"slices"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// anySource stands for a source that is far from the liars.
const anySource = nobody

// A gate tells whether some liars can fool anybody. The first correct node to accept a lie
// has it from a liar, with no authorisation but theirs, so only that one step matters.
type gate struct {
	*zones.Graph
	holding [][]zones.Zone // by node in the core, the smallest first
}

func newGate(g *zones.Graph) gate {
	holding := make([][]zones.Zone, g.Nodes())
	for _, zone := range slices.SortedStableFunc(slices.Values(g.Zones()), func(a, b zones.Zone) int { return cmp.Compare(len(a.Core), len(b.Core)) }) {
		for _, n := range zone.Core {
			holding[n] = append(holding[n], zone)
		}
	}
	return gate{g, holding}
}

// foolingNodes can do so alone.
func (g gate) foolingNodes() []zones.Node {
	return slices.DeleteFunc(nodeset.All(g), func(liar zones.Node) bool { return !g.letsOut(liar, liar) })
}

// foolingPairs can do so together, though neither can alone. One of them must stand
// on a border round the other, and on that of its own zone if it has one.
func (g gate) foolingPairs(lone []zones.Node) (pairs [][2]zones.Node) {
	for _, liar := range nodeset.Minus(nodeset.All(g), lone) {
		var accomplices []zones.Node
		for _, zone := range g.holding[liar] {
			if accomplices = nodeset.Union(accomplices, zone.Border); len(zone.Core) == 1 {
				break
			}
		}
		for _, accomplice := range nodeset.Minus(accomplices, lone) {
			if g.letsOut(liar, accomplice) {
				pairs = append(pairs, [2]zones.Node{min(liar, accomplice), max(liar, accomplice)})
			}
		}
	}
	slices.SortFunc(pairs, func(a, b [2]zones.Node) int { return slices.Compare(a[:], b[:]) })
	return slices.Compact(pairs)
}

// letsOut reports whether a correct neighbour can take a lie from the liar, about any source.
func (g gate) letsOut(liar, accomplice zones.Node) bool {
	correct := func(n zones.Node) bool { return n != liar && n != accomplice }
	if slices.ContainsFunc(g.holding[liar], func(z zones.Zone) bool { return !slices.ContainsFunc(z.Core, correct) && !z.OnBorder(accomplice) }) {
		return false
	}
	return slices.ContainsFunc(g.Neighbours(liar), func(p zones.Node) bool {
		refusing := func(source zones.Node) int {
			return slices.IndexFunc(g.holding[liar], func(z zones.Zone) bool {
				return !z.InCore(p) && !z.InCore(source) && !g.joins(z, accomplice, p, source)
			})
		}
		fools := func(source zones.Node) bool { return correct(source) && source != p && refusing(source) < 0 }
		if !correct(p) {
			return false
		} else if z := refusing(anySource); z >= 0 { // then the lie must be about a node of its core
			return slices.ContainsFunc(g.holding[liar][z].Core, fools)
		}
		for source := range zones.Node(g.Nodes()) {
			if fools(source) {
				return true
			}
		}
		return false
	})
}

// joins reports whether an authorisation gets from one node to another along a border.
// The source passes on none for a lie about itself.
func (g gate) joins(z zones.Zone, from, to, source zones.Node) bool {
	if !z.OnBorder(from) {
		return false
	}
	seen, reached := make([]bool, len(z.Border)), []zones.Node{from}
	for i := 0; i < len(reached); i++ {
		for _, n := range g.Neighbours(reached[i]) {
			if n == to {
				return true
			}
			if place, on := slices.BinarySearch(z.Border, n); on && !seen[place] && n != source {
				seen[place], reached = true, append(reached, n)
			}
		}
	}
	return false
}
