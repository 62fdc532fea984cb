package sim_test

import (
	"maps"
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/guarantee"
	"github.com/zonecast/zonecast/internal/rig/weigh"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/protocol/sim"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// outage has a node away for long enough that its links count as down.
func outage(n zones.Node, at time.Duration) []sim.Fault {
	return []sim.Fault{{At: at, Do: sim.Kill, Node: n}, {At: at + 2*heal, Do: sim.Restart, Node: n}}
}

// rolling has each node away in turn, and returns when all are back.
func rolling(s *sim.Scenario, nodes []zones.Node) (end time.Duration) {
	for _, n := range nodes {
		end += heal
		s.Faults, end = append(s.Faults, outage(n, end)...), end+2*heal
	}
	return end
}

// past is what a run leaves for lies to use.
func past(r sim.Result, liars []zones.Node) analysis.Faults {
	return guarantee.Faults{Byzantine: liars, Heals: analysis.Everywhere, Ever: guarantee.HealingOf(r.EverHealed, r.EverWidened)}.Past()
}

func TestRebootsInTurnFoolNobodyMore(t *testing.T) {
	t.Parallel()
	spared := 0
	enough := eachTrial(t, 8, func(tr *trial) {
		tr.Topology, tr.source, tr.Sources, tr.liars = torus(8+tr.random.IntN(3), 2+tr.random.IntN(2)), 0, []zones.Node{0}, nil
		tr.walker, tr.Healing.After = tr.anyNode(), heal
		for len(tr.liars) < 2 {
			tr.liars = nodeset.Of(tr.liars, tr.nearby(2))
		}
		tr.assign(func(liar zones.Node) string { return tr.aimed(pick(tr, "forge", "skip", "falsecut"), liar) })
		for n, inner := range tr.Byzantine {
			tr.Byzantine[n] = both{wantEverything, inner}
		}
		others := nodeset.Minus(nodeset.All(tr.Topology), tr.liars)
		tr.random.Shuffle(len(others), func(i, j int) { others[i], others[j] = others[j], others[i] })
		tr.Start = rolling(&tr.Scenario, others)

		r, a, want := tr.run(), analysis.New(tr.Topology), tr.exact().Fooled
		history := past(r, tr.liars)
		if got, feared := r.Sources[0].Fooled, a.Predict(0, history).Fooled; len(nodeset.Minus(got, want)) > 0 || !slices.Equal(feared, want) {
			tr.failf("%v were fooled and %v could be, against %v in a new mesh\n\t%s", got, feared, want, tr)
		}
		if history.Widened = nil; len(a.Predict(0, history).Fooled) > len(want) {
			spared++
		}
	})
	if enough && spared == 0 {
		t.Error("widening every border would have fooled nobody more")
	}
}

func TestToleranceOutlastsRebootsInTurn(t *testing.T) {
	t.Parallel()
	side, liars, rounds, trials := 16, 4, 1, 1000
	if *long {
		side, liars, rounds, trials = 32, 12, 3, 20_000
	}
	s := scenario(torus(side, 3))
	s.Healing.After = heal
	s.Start = rolling(&s, slices.Repeat(nodeset.All(s.Topology), rounds))
	r := play(t, s)
	e := analysis.Experiment{Topology: s.Topology, Trials: trials, Seed: 1, Heal: true}
	fresh := must(e.Estimate(t.Context(), liars)).Reliable
	e.Past = past(r, nil)
	worn := must(e.Estimate(t.Context(), liars)).Reliable
	e.Past.Widened = nil
	hasty := must(e.Estimate(t.Context(), liars)).Reliable
	t.Logf("P is %+v when new, and %+v now; it would be %+v had every border widened", fresh, worn, hasty)
	if len(r.EverHealed) != s.Topology.Nodes() || worn != fresh || hasty.P > 0.5 {
		t.Errorf("links counted as down at %d nodes, and borders widened at %d", len(r.EverHealed), len(r.EverWidened))
	}
}

// die kills some nodes at once, and returns what the analysis says once every
// border has gone round them.
func (tr *trial) die(count int) analysis.Outcome {
	tr.Dead = tr.nearby(count)
	settled := tr.exact()
	for _, n := range tr.Dead {
		tr.Faults = append(tr.Faults, sim.Fault{At: heal, Do: sim.Kill, Node: n})
	}
	tr.Dead = nil
	return settled
}

func TestWithNoLiarTheDeadStarveNobodyMoreForWaiting(t *testing.T) {
	t.Parallel()
	waited := 0
	enough := eachTrial(t, 100, func(tr *trial) {
		tr.liars, tr.Healing.After, tr.Start, tr.MaxDelay = nil, 10*heal, 2*heal, ms
		tr.Values, _ = tr.Limits.Guaranteed()
		want := tr.die(1 + tr.random.IntN(2+tr.Topology.Nodes()/6)).Starved
		r := tr.run()
		if got := r.Sources[tr.source].Behind; !slices.Equal(got, want) || r.MaxDelay > tr.Healing.After+heal {
			tr.failf("%v are starved, against %v; the rest waited %v\n\t%s", got, want, r.MaxDelay, tr)
		}
		if r.MaxDelay > heal {
			waited++
		}
	})
	if enough && waited == 0 {
		t.Error("no node ever needed a healed border")
	}
}

func TestAfterHealLoneEveryBorderHasGoneRoundTheDead(t *testing.T) {
	t.Parallel()
	changed := 0
	enough := eachTrial(t, 60, func(tr *trial) {
		tr.Healing, tr.Start = sim.Healing{After: heal, Lone: 5 * heal}, 10*heal
		tr.Values, _ = tr.Limits.Guaranteed()
		want, strategy := tr.die(1+tr.random.IntN(4)), pick(tr, "silent", "skip")
		for _, liar := range tr.liars { // it lies only once the dead are dead
			tr.Faults = append(tr.Faults, sim.Fault{At: heal, Do: sim.Turn, Node: liar, Adversary: must(byzantine.Parse(tr.aimed(strategy, liar), tr.Topology))})
		}
		harm := func() []zones.Node {
			r := tr.run()
			if strategy == "skip" {
				return nodeset.Minus(r.Sources[tr.source].Fooled, r.Absent)
			}
			return r.Sources[tr.source].Behind
		}
		got := harm()
		if !slices.Equal(got, map[string][]zones.Node{"skip": want.Fooled, "silent": want.Starved}[strategy]) {
			tr.failf("%s harmed %v, and analysis says %+v\n\t%s", strategy, got, want, tr)
		}
		if tr.Healing.Lone = 0; !slices.Equal(harm(), got) {
			changed++
		}
	})
	if enough && changed == 0 {
		t.Error("heal_lone never made a difference")
	}
}

func TestNodesWidenExactlyTheBordersThatTheRuleNames(t *testing.T) {
	t.Parallel()
	eachTrial(t, 60, func(tr *trial) {
		tr.liars, tr.Start = nil, 2*heal
		tr.drawMesh()
		tr.die(1 + tr.random.IntN(5))
		var cut [][2]zones.Node
		for _, n := range tr.nearby(tr.random.IntN(3)) {
			cut = append(cut, [2]zones.Node{n, pick(tr, tr.Topology.Neighbours(n)...)})
			tr.Faults = append(tr.Faults, sim.Fault{At: heal, Do: sim.Cut, Node: n, Neighbours: cut[len(cut)-1][1:]})
		}
		r := tr.run()
		faults := guarantee.Faults{Absent: r.Absent, Cut: cut, Heals: func(n zones.Node) bool { return tr.Healing.After > 0 && !slices.Contains(tr.Released, n) }}
		got := guarantee.HealingOf(r.Healed, r.Widened)
		if want := faults.Settled(tr.Topology, func(_, _ zones.Node) bool { return false }).On(got); !reflect.DeepEqual(got, want) {
			tr.failf("widened %v, want %v\n\t%s", got, want, tr)
		}
	})
}

// keep returns the last process of each node, once the scenario has run.
func keep(s *sim.Scenario) map[zones.Node]*protocol.Node {
	cores := map[zones.Node]*protocol.Node{}
	s.OnBoot = func(n zones.Node, core *protocol.Node, _ protocol.Log) { cores[n] = core }
	return cores
}

// TestReportsEndWithTheirCut takes in thick borders and graphs, where a report has
// cycles to go round.
func TestReportsEndWithTheirCut(t *testing.T) {
	t.Parallel()
	eachTrial(t, 40, func(tr *trial) {
		tr.liars, tr.Healing.After = nil, heal
		away := tr.anyNode()
		tr.Faults, tr.Start, tr.Sources = outage(away, heal), 5*heal, []zones.Node{away}
		cores, links := keep(&tr.Scenario), 0
		for _, zone := range tr.Topology.MyCtr(away) {
			for _, n := range zone.Border {
				links += len(slices.DeleteFunc(slices.Clone(tr.Topology.Neighbours(n)), func(q zones.Node) bool { return !zone.OnBorder(q) }))
			}
		}
		soon := must(sim.Run(t.Context(), tr.Scenario))
		tr.Start = time.Hour
		late := must(sim.Run(t.Context(), tr.Scenario))
		// Where a border has widened, the count has its wants too.
		if len(late.EverWidened) == 0 && (late.Sent.Controls != soon.Sent.Controls || late.Sent.Controls > uint64(6*links) || links > 0 && late.Sent.Controls == 0) {
			tr.failf("%d reports over %d links, and %d an hour later\n\t%s", soon.Sent.Controls, links, late.Sent.Controls, tr)
		}
		for n, core := range cores {
			if at, due := core.Wake(); due {
				tr.failf("node %d is still at it, until %v\n\t%s", n, at, tr)
			}
		}
	})
}

// longLife has a thousand outages of every kind, of which one in so many overlaps the last.
func longLife(tr *trial, overlaps int) (end time.Duration) {
	correct := nodeset.Minus(nodeset.All(tr.Topology), tr.liars)
	last := correct[0]
	for range 1000 {
		n := pick(tr, correct...)
		if end += 3 * heal; tr.random.IntN(overlaps) == 0 {
			n, end = pick(tr, nodeset.Minus(tr.Topology.Neighbours(last), tr.liars)...), end-3*heal+tr.upTo(heal)
		}
		faults := outage(n, end)
		if last = n; tr.random.IntN(4) == 0 {
			faults[0].Do, faults[1].Do = sim.Cut, sim.Mend
		}
		tr.Faults = append(tr.Faults, faults...)
	}
	tr.Values, tr.Interval = 200, (end+3*time.Minute)/200
	return end
}

func TestALongLifeKeepsItsPromises(t *testing.T) {
	t.Parallel()
	eachTrial(t, 1, func(tr *trial) {
		tr.Topology, tr.source, tr.Sources, tr.Healing.After = torus(12, 3), 0, []zones.Node{0}, heal
		tr.liars = must(nodeset.Parse(tr.Topology, []string{"4,4", "5,5", "10,10"}))
		end, strategies := longLife(tr, 20), byzantine.Strategies()
		for i, strategy := range slices.Concat(strategies, strategies) {
			for _, liar := range tr.liars {
				plan := must(byzantine.Parse(tr.aimed(strategy, liar)+"+falsecut/delay=3s/victim=1,1", tr.Topology))
				tr.Faults = append(tr.Faults, sim.Fault{At: end * time.Duration(i) / time.Duration(2*len(strategies)), Do: sim.Turn, Node: liar, Adversary: plan})
			}
		}
		r := tr.run()
		promised := analysis.New(tr.Topology).PredictAfter(0, past(r, tr.liars), analysis.Faults{Byzantine: tr.liars})
		t.Logf("borders widened at %d nodes; %d were fooled and %d behind, where %d and %d may be; %d deliveries",
			len(r.EverWidened), len(r.Sources[0].Fooled), len(r.Sources[0].Behind), len(promised.Fooled), len(promised.Unserved), r.Deliveries)
		if *executions == 0 && (len(r.Sources[0].Fooled) == 0 || len(r.EverWidened) == 0 || 2*len(promised.Unserved) > tr.Topology.Nodes()) {
			t.Error("the liars got nowhere, nothing widened, or next to nothing was promised")
		}
	})
}

func TestALongLifeLeavesNoTableGrown(t *testing.T) {
	t.Parallel()
	eachTrial(t, 1, func(tr *trial) {
		tr.Topology, tr.source, tr.Sources, tr.liars, tr.Healing.After = torus(8, 3), 0, []zones.Node{0}, nil, heal
		longLife(tr, 3)
		heaviest := func() (bytes, widened int) {
			cores := keep(&tr.Scenario)
			r := must(sim.Run(t.Context(), tr.Scenario))
			for core := range maps.Values(cores) {
				bytes = max(bytes, weigh.Bytes(core))
			}
			return bytes, len(r.EverWidened)
		}
		old, widened := heaviest()
		tr.Faults = nil
		if young, _ := heaviest(); old > young+young/4 || widened < tr.Topology.Nodes()/2 {
			tr.failf("a node holds %d bytes, against %d with no outage; borders widened at %d nodes", old, young, widened)
		}
	})
}
