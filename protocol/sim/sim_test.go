package sim_test

import (
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/protocol/sim"
	"github.com/zonecast/zonecast/zones"
)

const ms = time.Millisecond

// scenario has the first node publish one value, over links of exactly 10 ms.
func scenario(t zones.Topology) sim.Scenario {
	return sim.Scenario{
		Topology: t, Healing: sim.Healing{After: 5 * time.Second}, Byzantine: map[zones.Node]sim.Adversary{},
		Sources: []zones.Node{0}, Values: 1, ValueSize: 32, Start: 100 * ms, OpenLoop: true, MinDelay: 10 * ms, MaxDelay: 10 * ms,
	}
}

func give(s *sim.Scenario, liar, spec string) {
	s.Byzantine[must(s.Topology.Parse(liar))] = must(byzantine.Parse(spec, s.Topology))
}

// play runs a scenario, which must keep the guarantee.
func play(t *testing.T, s sim.Scenario) sim.Result {
	t.Helper()
	result := must(sim.Run(t.Context(), s))
	if violations := result.Violations(s); len(violations) > 0 {
		t.Errorf("%s, and %d more", violations[0], len(violations)-1)
	}
	return result
}

func flooding(side int) *zones.Lattice {
	return must(zones.NewTorus(zones.Size{Rows: side, Columns: side}, nil))
}

func TestASeedReplays(t *testing.T) {
	t.Parallel()
	run := func(seed uint64) sim.Result {
		s := scenario(torus(6, 1))
		s.Sources, s.Values, s.ValueSizes, s.Interval = []zones.Node{0, 7, 20}, 30, []int{0, 40}, ms
		s.Limits = protocol.Limits{MaxValue: 64, History: 64, Window: 8, WindowBytes: 256}
		s.MinDelay, s.Restarts, s.Partitions, s.Seed, s.Dead, s.Healing.After = 0, 5, 2, seed, []zones.Node{27}, heal
		give(&s, "2,4", "forge+selective+garbage")
		return play(t, s)
	}
	if first, again := run(1), run(1); !reflect.DeepEqual(first, again) {
		t.Errorf("one seed gave two results:\n%+v\n%+v", first, again)
	} else if fmt.Sprint(first) == fmt.Sprint(run(2)) {
		t.Error("the seed makes no difference")
	}
}

func TestALinkTakesItsDelayAndItsRate(t *testing.T) {
	s := scenario(flooding(4))
	if r := play(t, s); r.MedianDelay != 20*ms || r.MaxDelay != 40*ms {
		t.Errorf("two hops took %v, and four %v", r.MedianDelay, r.MaxDelay)
	}
	s.Start, s.ValueSize, s.Bandwidth = time.Second, 1000, 80_000
	if r := play(t, s); r.MaxDelay < 4*110*ms || r.MaxDelay > 4*115*ms {
		t.Errorf("four hops of 10 ms, with 100 ms to send each, took %v", r.MaxDelay)
	}
}

func TestAnOpenLoopCountsTheWaitAtTheSource(t *testing.T) {
	s := scenario(flooding(4))
	s.Faults = []sim.Fault{{Do: sim.Kill}, {At: 1100 * ms, Do: sim.Restart}, {At: 1100 * ms, Do: sim.Resume}}
	if r := play(t, s); r.MaxDelay < time.Second || !slices.Equal(r.NoEffect, []int{2}) {
		t.Errorf("the delay is %v, and faults %v had no effect", r.MaxDelay, r.NoEffect)
	}
	if s.OpenLoop = false; play(t, s).MaxDelay > 100*ms {
		t.Error("a closed loop counts it too")
	}
}

func TestASourceKeepsToItsRate(t *testing.T) {
	s := scenario(flooding(3))
	s.Limits, s.Values = protocol.Limits{Rate: 10, History: 20}, 60
	if last := play(t, s).LastDelivery - s.Start; last < 5*time.Second || last > 5100*ms {
		t.Errorf("a burst of 10, then 50 values at 10 a second, took %v", last)
	}
}

func TestAPausedNodeIsNoticedByItsSilence(t *testing.T) {
	for pause, healers := range map[time.Duration]int{11 * time.Second: 0, 13 * time.Second: 4} {
		s := scenario(torus(5, 1))
		s.Start, s.Faults = 2*time.Second, []sim.Fault{{At: time.Second, Do: sim.Pause, Node: 12}, {At: time.Second + pause, Do: sim.Resume, Node: 12}}
		if r := play(t, s); len(r.EverHealed) != healers || len(r.Healed) > 0 || r.Deliveries != 24 || r.LastDelivery < pause {
			t.Errorf("after a pause of %v: %+v", pause, r)
		}
	}
}

func TestALoadIsDeliveredAsGivenAndEachGapIsReported(t *testing.T) {
	s := scenario(torus(4, 1))
	s.Limits, s.Faults = protocol.Limits{History: 16}, []sim.Fault{{At: 500 * ms, Do: sim.Kill, Node: 10}, {At: 4 * time.Second, Do: sim.Restart, Node: 10}}
	s.Load = func(_ zones.Node, seq uint64) (time.Duration, []byte, bool) {
		return time.Duration(seq) * 50 * ms, fmt.Append(nil, seq), seq <= 100
	}
	next := uint64(1)
	s.OnDelivery = func(d sim.Delivery) {
		if d.Node != 10 {
			return
		} else if d.Seq != next || d.Lie || d.Due != time.Duration(d.Seq)*50*ms || d.At <= d.Due {
			t.Errorf("in place of value %d: %+v", next, d)
		}
		next++
	}
	s.OnGap = func(node, _ zones.Node, first, last uint64) {
		if node != 10 || first != next {
			t.Errorf("node %d skipped from %d", node, first)
		}
		next = last + 1
	}
	if r := play(t, s); next != 101 || r.Skipped == 0 || r.SkippedAway != r.Skipped || r.Deliveries+r.Skipped != 15*100 {
		t.Errorf("got to %d: %+v", next, r)
	}
}

func TestANodeThatTurnsIsALiarFromThenOn(t *testing.T) {
	s := scenario(flooding(4))
	s.Values, s.Interval = 10, 100*ms
	s.Faults = []sim.Fault{{At: 650 * ms, Do: sim.Turn, Node: 10, Adversary: must(byzantine.Parse("forge/victim=1,1", s.Topology))}}
	s.OnDelivery = func(d sim.Delivery) {
		if d.Lie && d.Seq <= 6 {
			t.Errorf("too early: %+v", d)
		}
	}
	if fooled := play(t, s).Sources[0].Fooled; len(fooled) == 0 || slices.Contains(fooled, 10) {
		t.Errorf("fooled: %v", fooled)
	}
}

func TestSenselessScenariosAreRefused(t *testing.T) {
	for want, spoil := range map[string]func(*sim.Scenario){
		"there must be a topology": func(s *sim.Scenario) { s.Topology = nil },
		"there is no node 16":      func(s *sim.Scenario) { s.Sources = []zones.Node{16} },
		"there is no node -1":      func(s *sim.Scenario) { s.Faults = []sim.Fault{{Do: sim.Kill, Node: -1}} },
		"1,1 is dead":              func(s *sim.Scenario) { s.Dead = []zones.Node{0} },
		"the actions are":          func(s *sim.Scenario) { s.Faults = []sim.Fault{{Do: "explode"}} },
		"turn needs an adversary":  func(s *sim.Scenario) { s.Faults = []sim.Fault{{Do: sim.Turn}} },
		"3,3 is not its neighbour": func(s *sim.Scenario) { s.Faults = []sim.Fault{{Do: sim.Cut, Neighbours: []zones.Node{10}}} },
		"at least 100 bits":        func(s *sim.Scenario) { s.Bandwidth = -1 },
		"within ten years":         func(s *sim.Scenario) { s.Values, s.Interval = 1e9, time.Hour },
		"a value takes 0 to 4096":  func(s *sim.Scenario) { s.ValueSizes = []int{1, 4097} },
		"value 1 of 1,1 has 5000": func(s *sim.Scenario) {
			s.Load = func(zones.Node, uint64) (time.Duration, []byte, bool) { return 0, make([]byte, 5000), true }
		},
	} {
		s := scenario(torus(4, 1))
		spoil(&s)
		if _, err := sim.Run(t.Context(), s); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}
