package advice

import (
	"context"
	"fmt"
	"math"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// A Death is the share of pairs that still communicate when one node is dead, and none lies.
type Death struct {
	// Mean is over all the nodes, and Least is for the Worst one.
	Mean          float64 `json:"mean"`
	FloodingMean  float64 `json:"flooding_mean"`
	Worst         string  `json:"worst,omitempty"`
	Least         float64 `json:"least"`
	FloodingLeast float64 `json:"flooding_at_worst"`
}

// deathOf tries the nodes that can cut others off, or stall them for good, as no other's
// death costs anything. It returns nil if there are too many.
func deathOf(ctx context.Context, g zones.Topology, cutting []zones.Node, heals bool) (d *Death, _ error) {
	faults := analysis.Faults{Heals: analysis.Everywhere}
	if !heals {
		faults.Heals, cutting = nil, nodeset.Of(cutting, stallingNodes(g))
	}
	if len(cutting)*g.Nodes() > mostTriedAlone/g.Nodes() {
		return d, nil
	}
	d, a := &Death{1, 1, "", 1, 1}, analysis.New(g)
	for _, dead := range cutting {
		faults.Dead = []zones.Node{dead}
		summary, err := a.SummariseFaults(ctx, faults)
		if err != nil {
			return nil, err
		}
		flooding := Flooding(g, faults.Dead)
		d.Mean, d.FloodingMean = d.Mean-(1-summary.Reliable)/float64(g.Nodes()), d.FloodingMean-(1-flooding)/float64(g.Nodes())
		if summary.Reliable < d.Least {
			d.Worst, d.Least, d.FloodingLeast = g.Name(dead), summary.Reliable, flooding
		}
	}
	return d, nil
}

// Flooding is the share of living pairs that some path still joins.
func Flooding(t zones.Topology, dead []zones.Node) float64 {
	seen, living, joined := make([]bool, t.Nodes()), t.Nodes()-len(dead), 0
	for _, n := range dead {
		seen[n] = true
	}
	for start := range zones.Node(t.Nodes()) {
		size := 0
		for todo := []zones.Node{start}; len(todo) > 0; todo = todo[1:] {
			if !seen[todo[0]] {
				seen[todo[0]], size, todo = true, size+1, append(todo, t.Neighbours(todo[0])...)
			}
		}
		joined += size * (size - 1) / 2
	}
	if living < 2 {
		return 1
	}
	return float64(joined) / float64(living*(living-1)/2)
}

func (d *Death) String() string {
	switch {
	case d == nil:
		return "What one death costs is not known, as the mesh is too large: try `zonecast analyze --dead NODE`."
	case d.Worst == "":
		return "One death costs the other nodes nothing, as with flooding."
	}
	return fmt.Sprintf("One death leaves %s of the pairs on average, and flooding %s. The worst, of %s, leaves %s, and flooding %s.",
		Percent(d.Mean), Percent(d.FloodingMean), text.Escape(d.Worst), Percent(d.Least), Percent(d.FloodingLeast))
}

// Percent rounds down, so that a loss never reads as 100%.
func Percent(share float64) string { return fmt.Sprintf("%v%%", math.Floor(share*1e3+1e-9)/10) }
