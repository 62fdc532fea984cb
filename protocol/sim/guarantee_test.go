package sim_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/protocol/sim"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// TestOnlyTheFooledAreFooledAndTheServedGetEverything mixes all that can go
// wrong: every strategy, deaths, returns, cut links and released nodes.
func TestOnlyTheFooledAreFooledAndTheServedGetEverything(t *testing.T) {
	t.Parallel()
	var runs, lies, deliveries, healed uint64
	enough := eachTrial(t, 60, func(tr *trial) {
		tr.Values, tr.ValueSizes = 1+tr.random.IntN(20), []int{8 + tr.random.IntN(57), 8 + tr.random.IntN(57)}
		tr.Interval *= pick[time.Duration](tr, 1, 10)
		tr.Restarts, tr.Partitions = tr.random.IntN(4), tr.random.IntN(3)
		tr.Start, tr.Bandwidth = tr.upTo(2*heal), pick[int64](tr, 0, 0, 10e6)
		tr.drawMesh()
		tr.Sources = append(tr.Sources, tr.nearby(tr.random.IntN(2))...)
		tr.Dead = tr.nearby(tr.random.IntN(3))
		tr.drawFaults(tr.random.IntN(5), 3*heal)
		tr.assign(tr.anyStrategies)
		result := tr.run()
		runs, lies, deliveries, healed = runs+1, lies+result.Lies, deliveries+result.Deliveries, healed+uint64(len(result.EverHealed))
	})
	t.Logf("%d executions, %d deliveries, %d nodes that healed, %d lies accepted where analysis allows them", runs, deliveries, healed, lies)
	if enough && (lies == 0 || healed == 0) {
		t.Error("no attack ever worked, or no node healed, so safety was not put to the test")
	}
}

func TestNodesBeyondTheHistorySkipOnlyAsFarAsTheSourceHas(t *testing.T) {
	t.Parallel()
	var skipped uint64
	enough := eachTrial(t, 30, func(tr *trial) {
		tr.Limits.History = 2 * tr.Limits.Window << tr.random.IntN(2)
		tr.Values, tr.Restarts, tr.Partitions = 40, tr.random.IntN(4), 1+tr.random.IntN(2)
		tr.drawMesh()
		tr.drawFaults(tr.random.IntN(4), heal)
		tr.assign(tr.anyStrategies)
		if result := tr.run(); len(result.Sources[tr.source].Fooled) == 0 {
			skipped += result.Skipped
		}
	})
	if enough && skipped == 0 {
		t.Error("no node ever had to skip")
	}
}

// TestNothingIsLostWhileCreditMoves has sources burst by turns, so that windows
// are granted and taken back while values, lies and detours are in flight.
func TestNothingIsLostWhileCreditMoves(t *testing.T) {
	t.Parallel()
	returns := 0
	enough := eachTrial(t, 8, func(tr *trial) {
		side := 4 + tr.random.IntN(3)
		tr.Topology = torus(side, 1+tr.random.IntN(side-2))
		tr.source, tr.walker, tr.Sources, tr.liars = tr.anyNode(), tr.anyNode(), nil, nil
		tr.liars = tr.nearby(1 + tr.random.IntN(3))
		tr.Sources = append(tr.nearby(6), tr.source)
		tr.drawMesh()
		tr.Dead = tr.nearby(tr.random.IntN(3))
		tr.drawFaults(tr.random.IntN(3), 4*heal)
		tr.MaxDelay, tr.Restarts = pick(tr, 5*ms, 30*ms), tr.random.IntN(2)
		starts, burst := map[zones.Node]time.Duration{}, uint64(20+tr.random.IntN(40))
		for _, source := range tr.Sources {
			starts[source] = tr.upTo(time.Second)
		}
		tr.Load = func(source zones.Node, seq uint64) (time.Duration, []byte, bool) {
			value := fmt.Appendf(nil, "%*d", seq*uint64(source)%64, seq)
			return starts[source] + time.Duration((seq-1)/burst)*time.Second + time.Duration(seq)*ms, value, seq <= 2*burst
		}
		tr.assign(tr.anyStrategies)
		for n, inner := range tr.Byzantine {
			tr.Byzantine[n] = counter{inner, wire.Return, &returns}
		}
		if result := tr.run(); result.Skipped > 0 && result.Lies == 0 && !strings.Contains(tr.String(), "skip") {
			tr.failf("%d values were skipped, though the history holds all\n\t%s", result.Skipped, tr)
		}
	})
	if enough && returns == 0 {
		t.Error("no credit was ever taken back")
	}
}

// A counter counts the records of one kind that a liar hears.
type counter struct {
	sim.Adversary
	kind  wire.Kind
	count *int
}

func (c counter) String() string { return fmt.Sprint(c.Adversary) }

func (c counter) Wrap(correct protocol.Endpoint, view zones.View, limits protocol.Limits) protocol.Endpoint {
	counting := byzantine.New("counter", func(zones.View, protocol.Limits) byzantine.Hooks {
		return byzantine.Hooks{Hear: func(_ int, r *wire.Record) {
			if r.Kind == c.kind {
				*c.count++
			}
		}}
	})
	return c.Adversary.Wrap(counting.Wrap(correct, view, limits), view, limits)
}

func TestForgersAndSkippersFoolExactlyTheFooled(t *testing.T) {
	t.Parallel()
	widened := 0
	enough := eachTrial(t, 120, func(tr *trial) {
		strategy := pick(tr, "forge/lead=1", "skip")
		tr.Start = 5 * time.Second // the lie runs its course first
		tr.drawMesh()
		tr.Dead = tr.nearby(tr.random.IntN(5))
		tr.assign(func(liar zones.Node) string { return tr.aimed(strategy, liar) })
		got, want := tr.run().Sources[tr.source].Fooled, tr.exact().Fooled
		if !slices.Equal(got, want) {
			tr.failf("%s fooled %v, and analysis says %v\n\t%s", strategy, got, want, tr)
		}
		if tr.Healing.After = 0; len(tr.exact().Fooled) < len(want) {
			widened++
		}
	})
	if enough && widened == 0 {
		t.Error("no lie ever needed a healed border")
	}
}

func TestSilenceStarvesExactlyTheStarved(t *testing.T) {
	t.Parallel()
	rescued := 0
	enough := eachTrial(t, 120, func(tr *trial) {
		// Beyond the window a starved node stops relaying, and the unserved suffer too.
		tr.Values, _ = tr.Limits.Guaranteed()
		tr.drawMesh()
		tr.Dead = tr.nearby(tr.random.IntN(7))
		tr.assign(func(zones.Node) string { return "silent" })
		got, want := tr.run().Sources[tr.source].Behind, tr.exact().Starved
		if !slices.Equal(got, want) {
			tr.failf("silence starved %v, and analysis says %v\n\t%s", got, want, tr)
		}
		if tr.Healing.After = 0; len(tr.exact().Starved) > len(want) {
			rescued++
		}
	})
	if enough && rescued == 0 {
		t.Error("no node ever needed a healed border")
	}
}

// TestLiarsGainNothingByPlayingDead has them do so together or by turns, on all
// links or on one, while nodes restart and regions are cut off.
func TestLiarsGainNothingByPlayingDead(t *testing.T) {
	t.Parallel()
	healedRound, lies := 0, uint64(0)
	enough := eachTrial(t, 30, func(tr *trial) {
		tr.Healing.After, tr.Values, tr.Interval, tr.Start = heal, 8, heal, heal
		tr.Restarts, tr.Partitions = pick(tr, 0, 3), pick(tr, 0, 0, 2)
		tr.assign(func(liar zones.Node) string { return tr.aimed("playdead", liar) })
		result := tr.run()
		for _, neighbours := range result.EverHealed {
			if nodeset.Meet(neighbours, tr.liars) {
				healedRound++
			}
		}
		lies += result.Lies
	})
	if enough && (healedRound == 0 || lies == 0) {
		t.Errorf("%d nodes healed round a liar, and %d lies were accepted: the attack was not made", healedRound, lies)
	}
}

func TestOneLiarFoolsNobodyWhateverIsDown(t *testing.T) {
	t.Parallel()
	eachTrial(t, 30, func(tr *trial) {
		lattice, ok := tr.Topology.(*zones.Lattice)
		if tr.liars = tr.liars[:min(len(tr.liars), 1)]; !ok {
			return // a graph may have nodes that no zone covers
		}
		tr.Healing.After, tr.Values, tr.Interval, tr.Start = heal, 4, heal, heal
		tr.Dead = tr.nearby(tr.random.IntN(10))
		tr.drawFaults(tr.random.IntN(8), 3*heal)
		tr.assign(func(liar zones.Node) string { return tr.aimed(pick(tr, "forge", "skip", "playdead"), liar) })
		if fooled := tr.run().Sources[tr.source].Fooled; len(fooled) > 0 {
			tr.failf("one liar fooled %v\n\t%s", nodeset.Names(lattice, fooled), tr)
		}
	})
}

func TestTheCheckFindsWhatItWasNotToldOf(t *testing.T) {
	t.Parallel()
	mesh := torus(10, 3)
	for name, c := range map[string]struct {
		strategy string
		liars    []string
		want     string
	}{
		"a lie":   {"forge", []string{"5,5", "6,6"}, "5,6 should be safe, but was fooled about 1,1"},
		"silence": {"silent", []string{"5,5", "5,7"}, "5,6 should be served, but lacks values of 1,1"},
	} {
		s := scenario(mesh)
		s.Start = time.Second
		for _, liar := range c.liars {
			give(&s, liar, c.strategy+"/victim=1,1")
		}
		result := must(sim.Run(t.Context(), s))
		delete(s.Byzantine, must(mesh.Parse("5,5")))
		if violations := result.Violations(s); !slices.Contains(violations, c.want) {
			t.Errorf("%s: %q", name, violations)
		}
	}
}
