package sim_test

import (
	"sync"
	"testing"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/rig/site"
	"github.com/zonecast/zonecast/zones"
)

// denseSite is one that no two nodes part, with the default zones.
var denseSite = sync.OnceValue(func() *zones.Graph { return must(site.Scatter(5, 14, 16).WithOrder(3)) })

func clustered(size int) *zones.Graph {
	return must(denseSite().WithClusters(zones.Clusters{Size: size, Firm: true}))
}

// onSite moves a trial there, with so many liars side by side.
func (tr *trial) onSite(g *zones.Graph, liars int) {
	tr.Topology, tr.Values = g, 4
	tr.source, tr.walker, tr.liars = tr.anyNode(), tr.anyNode(), nil
	for tr.Sources = []zones.Node{tr.source}; len(tr.liars) < liars; {
		tr.liars = nodeset.Of(tr.liars, tr.nearby(1))
	}
}

func TestWithPairsNoTwoLiarsFoolAnybodyWhateverTheyDo(t *testing.T) {
	t.Parallel()
	pairs, strategies, byDefault := clustered(2), byzantine.Strategies(), uint64(0)
	enough := eachTrial(t, uint64(2*len(strategies)), func(tr *trial) {
		tr.onSite(pairs, 2)
		tr.drawMesh()
		tr.assign(func(liar zones.Node) string {
			if strategy := strategies[tr.Seed%uint64(len(strategies))]; strategy != "forge" {
				return tr.aimed(strategy, liar) + pick(tr, "", "+"+tr.aimed("forge", liar))
			}
			return tr.aimed("forge", liar)
		})
		if result := tr.run(); result.Lies > 0 {
			tr.failf("%d lies were accepted\n\t%s", result.Lies, tr)
		}
		tr.Topology = denseSite()
		byDefault += tr.run().Lies
	})
	if enough && byDefault == 0 {
		t.Error("the same liars fool nobody under the default zones either")
	}
}

func TestBordersOfClustersHeal(t *testing.T) {
	t.Parallel()
	families, widened := []*zones.Graph{clustered(2), clustered(3)}, 0
	enough := eachTrial(t, 6, func(tr *trial) {
		tr.onSite(pick(tr, families...), tr.random.IntN(2))
		tr.Healing.After, tr.Healing.FirstWait, tr.Start = heal, heal, tr.upTo(2*heal)
		tr.Dead = tr.nearby(4)
		tr.drawFaults(2, 3*heal)
		tr.assign(tr.anyStrategies)
		widened += len(tr.run().EverHealed)
	})
	if enough && widened == 0 {
		t.Error("no node healed")
	}
}
