package sim_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/protocol/sim"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

var (
	executions = flag.Uint64("executions", 200, "how many seeded executions each property gets")
	firstSeed  = flag.Uint64("seed", 1, "the seed of the first execution")
)

// A trial is a scenario drawn from a seed, before its liars have strategies.
type trial struct {
	sim.Scenario
	random *rand.Rand
	liars  []zones.Node
	source zones.Node
}

func eachTrial(t *testing.T, check func(trial)) {
	t.Helper()
	for seed := *firstSeed; seed < *firstSeed+*executions && !t.Failed(); seed++ {
		random := rand.New(rand.NewPCG(seed, 1))
		tr := trial{random: random, Scenario: sim.Scenario{
			Topology: randomTopology(random), Seed: seed, Values: 1, ValueSize: 16,
			Limits:   protocol.Limits{MaxValue: 64, History: 1024, Rate: 2000, Window: 2 + random.IntN(7), WindowBytes: 128 << random.IntN(3)},
			MaxDelay: 5 * time.Millisecond, Interval: time.Duration(random.IntN(10)) * time.Millisecond,
		}}
		tr.place()
		tr.Sources = []zones.Node{tr.source}
		check(tr)
	}
}

var graphs = sync.OnceValue(func() (all []zones.Topology) {
	for _, name := range []string{"honeycomb-small.txt", "field-small.txt"} {
		for order := 1; order <= 3; order++ {
			all = append(all, must(topofile.Read("../../examples/topologies/"+name, order)))
		}
	}
	return all
})

func randomTopology(random *rand.Rand) zones.Topology {
	size := zones.Size{Rows: 3 + random.IntN(8), Columns: 3 + random.IntN(8)}
	family := must(zones.Squares(size, 1+random.IntN(min(size.MaxOrder(), 4))))
	switch random.IntN(20) {
	case 0:
		size = zones.Size{Rows: 10 + random.IntN(9), Columns: 10 + random.IntN(9)}
		family = zones.Thick(size)
	case 1, 2:
		return graphs()[random.IntN(len(graphs()))]
	}
	if random.IntN(2) == 0 {
		return must(zones.NewGrid(size, family))
	}
	return must(zones.NewTorus(size, family))
}

// place clusters the liars, as scattered ones rarely achieve anything.
func (tr *trial) place() {
	tr.source = zones.Node(tr.random.IntN(tr.Topology.Nodes()))
	at := zones.Node(tr.random.IntN(tr.Topology.Nodes()))
	for range tr.random.IntN(5) {
		for range 1 + tr.random.IntN(3) {
			next := tr.Topology.Neighbours(at)
			at = next[tr.random.IntN(len(next))]
		}
		if at != tr.source && !slices.Contains(tr.liars, at) {
			tr.liars = append(tr.liars, at)
		}
	}
	slices.Sort(tr.liars)
}

func (tr *trial) assign(spec func() string) {
	tr.Byzantine = map[zones.Node]sim.Adversary{}
	for _, n := range tr.liars {
		tr.Byzantine[n] = must(byzantine.Parse(spec(), tr.Topology))
	}
}

func (tr *trial) aimed(strategy string) string {
	switch victim := "/victim=" + tr.Topology.Name(tr.source); strategy {
	case "stall", "garbage", "flap":
		return strategy
	case "spam":
		return "spam/delay=250ms" + victim
	default:
		return strategy + victim
	}
}

func (tr *trial) anyStrategies() string {
	all := byzantine.Strategies()
	specs := make([]string, 1+tr.random.IntN(2))
	for i := range specs {
		specs[i] = tr.aimed(all[tr.random.IntN(len(all))])
	}
	return strings.Join(specs, "+")
}

func (tr *trial) run(t *testing.T) sim.Result {
	t.Helper()
	result := must(sim.Run(t.Context(), tr.Scenario))
	for _, violation := range result.Violations(tr.Scenario) {
		t.Errorf("-seed %d, liars %v: %s", tr.Seed, tr.Byzantine, violation)
	}
	return result
}

func (tr *trial) exact() analysis.Outcome {
	return analysis.New(tr.Topology).Exact(tr.source, tr.liars)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestOnlyTheFooledAreFooledAndTheServedGetEverything(t *testing.T) {
	t.Parallel()
	var lies, deliveries uint64
	eachTrial(t, func(tr trial) {
		tr.Values, tr.ValueSize = 1+tr.random.IntN(20), 8+tr.random.IntN(57)
		tr.Restarts, tr.Partitions = tr.random.IntN(4), tr.random.IntN(3)
		tr.Start = time.Duration(tr.random.IntN(300)) * time.Millisecond
		tr.assign(tr.anyStrategies)
		result := tr.run(t)
		lies, deliveries = lies+result.Lies, deliveries+result.Deliveries
	})
	t.Logf("%d executions, %d deliveries, %d lies accepted where analysis allows them", *executions, deliveries, lies)
	if lies == 0 && *executions > 100 {
		t.Error("no attack ever worked, so safety was not put to the test")
	}
}

func TestNodesBeyondTheHistorySkipOnlyAsFarAsTheSourceHas(t *testing.T) {
	t.Parallel()
	var skipped uint64
	eachTrial(t, func(tr trial) {
		tr.Limits.History = 2 * tr.Limits.Window << tr.random.IntN(2)
		tr.Values, tr.Restarts, tr.Partitions = 40, tr.random.IntN(4), 1+tr.random.IntN(2)
		tr.assign(tr.anyStrategies)
		if result := tr.run(t); len(result.Sources[tr.source].Fooled) == 0 {
			skipped += result.Skipped
		}
	})
	if skipped == 0 && *executions > 100 {
		t.Error("no node ever had to skip")
	}
}

func TestForgersAndSkippersFoolExactlyTheFooled(t *testing.T) {
	t.Parallel()
	eachTrial(t, func(tr trial) {
		strategy := []string{"forge/lead=1", "skip"}[tr.Seed%2]
		tr.Start = time.Second // the lie runs its course first
		tr.assign(func() string { return tr.aimed(strategy) })
		if got, want := tr.run(t).Sources[tr.source].Fooled, tr.exact().Fooled; !slices.Equal(got, want) {
			t.Errorf("-seed %d: %s fooled %v, and analysis says %v", tr.Seed, strategy, got, want)
		}
	})
}

func TestSilenceStarvesExactlyTheStarved(t *testing.T) {
	t.Parallel()
	eachTrial(t, func(tr trial) {
		// Beyond the window a starved node stops relaying, and the unserved suffer too.
		tr.Values = tr.Limits.Window
		tr.assign(func() string { return "silent" })
		if got, want := tr.run(t).Sources[tr.source].Behind, tr.exact().Starved; !slices.Equal(got, want) {
			t.Errorf("-seed %d: silence starved %v, and analysis says %v", tr.Seed, got, want)
		}
	})
}

func TestASeedReplays(t *testing.T) {
	t.Parallel()
	torus := must(zones.NewTorus(zones.Size{Rows: 6, Columns: 6}, zones.Family{{Rows: 1, Columns: 1, Rings: 1}}))
	run := func(seed uint64) sim.Result {
		return must(sim.Run(t.Context(), sim.Scenario{
			Topology: torus, Sources: []zones.Node{0, 7, 20}, Values: 30, ValueSize: 40, Seed: seed,
			Limits:    protocol.Limits{MaxValue: 64, History: 64, Rate: 2000, Window: 8, WindowBytes: 256},
			Byzantine: map[zones.Node]sim.Adversary{9: must(byzantine.Parse("forge+selective+garbage", torus))},
			Interval:  time.Millisecond, MaxDelay: 5 * time.Millisecond, Restarts: 5, Partitions: 2,
		}))
	}
	if first, again := run(1), run(1); !reflect.DeepEqual(first, again) {
		t.Errorf("one seed gave two results:\n%+v\n%+v", first, again)
	} else if fmt.Sprint(first) == fmt.Sprint(run(2)) {
		t.Error("the seed makes no difference")
	}
}
