package sim_test

import (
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

// cramped limits give a small mesh the windows of a large one.
var cramped = protocol.Limits{History: 1024, Window: 10, WindowBytes: 8192}

// delaysPerHop bounds a hop: one delay for the value, two for its authorisation.
const delaysPerHop = 3

// publishAt sets an open load of so many values a second from each source.
func publishAt(s *sim.Scenario, rate float64, lasting time.Duration) {
	s.Interval, s.Values = time.Duration(float64(time.Second)/rate), max(int(rate*lasting.Seconds()), 1)
}

// lateDelay keeps the longest delay of a source's last tenth of values, by which
// time the windows have grown, and a backlog would have too.
func lateDelay(s *sim.Scenario, source zones.Node) *time.Duration {
	var longest time.Duration
	s.OnDelivery = func(d sim.Delivery) {
		if d.Source == source && 10*d.Seq > 9*uint64(s.Values) {
			longest = max(longest, d.At-d.Due)
		}
	}
	return &longest
}

func wantOnTime(t *testing.T, r sim.Result, delay, bound time.Duration) {
	t.Helper()
	if t.Logf("%d deliveries; delay %v, bound %v; p99 %v", r.Deliveries, delay, bound, r.P99Delay); r.Skipped > 0 || delay > bound || delay == 0 {
		t.Errorf("%d values were skipped, and the delay is %v where %v is allowed", r.Skipped, delay, bound)
	}
}

// TestASustainedLoadIsOnTimeAndWhole draws many sources, mixed sizes, and links
// that are long or slow, and offers what the windows are said to carry.
func TestASustainedLoadIsOnTimeAndWhole(t *testing.T) {
	t.Parallel()
	eachTrial(t, 12, func(tr *trial) {
		side := 4 + tr.random.IntN(3)
		tr.Topology, tr.liars, tr.source = torus(side, 1+tr.random.IntN(side-2)), nil, 0
		tr.Limits, tr.OpenLoop, tr.Healing.After = cramped, true, heal
		tr.Limits.Rate, tr.Limits.MaxValue = 2000, 4096
		for tr.Sources = []zones.Node{0}; tr.random.IntN(6) > 0; {
			tr.Sources = nodeset.Of(tr.Sources, []zones.Node{tr.anyNode()})
		}
		largest := pick(tr, 32, 300, 4096)
		tr.ValueSizes, tr.MaxDelay = []int{0, 20, largest, largest}, pick(tr, 10*ms, 50*ms, 300*ms)
		tr.MinDelay, tr.Start = pick(tr, tr.MaxDelay, tr.MaxDelay/2), 10*tr.MaxDelay

		// Eight windows' worth is enough for a backlog to show.
		rate := min(tr.Limits.Carries(protocol.Busiest(tr.Topology), len(tr.Sources), largest, tr.MaxDelay), 2/tr.MaxDelay.Seconds())
		publishAt(&tr.Scenario, rate, 80*tr.MaxDelay)
		hop := tr.MaxDelay
		if tr.random.IntN(2) == 0 { // a link that the load fills to a third
			const perValue = 200 // bytes of authorisations and framing
			tr.Bandwidth = int64(3 * 8 * float64(largest+perValue) * rate * float64(len(tr.Sources)))
			hop += time.Duration(8*(largest+perValue)) * time.Second / time.Duration(tr.Bandwidth)
		}
		if tr.random.IntN(2) == 0 {
			tr.Dead = nodeset.Minus([]zones.Node{tr.anyNode()}, tr.Sources)
		}
		late := lateDelay(&tr.Scenario, 0)
		r, bound := tr.run(), delaysPerHop*time.Duration(side+2*len(tr.Dead))*hop
		if r.Skipped > 0 || *late > bound {
			tr.failf("%d skipped, and a delay of %v where %v is allowed, at %.1f values/s of %v bytes over %v and %d bit/s\n\t%s",
				r.Skipped, *late, bound, rate, tr.ValueSizes, tr.MaxDelay, tr.Bandwidth, tr)
		}
	})
}

// TestCarriesIsTrueAndNotFarShort offers what Carries says, and then far more.
func TestCarriesIsTrueAndNotFarShort(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		sources, size int
		delay         time.Duration
	}{{1, 32, 100 * ms}, {1, 4096, 20 * ms}, {16, 32, 100 * ms}, {16, 2000, 50 * ms}, {2, 300, time.Second}} {
		s := scenario(torus(4, 2))
		s.Limits = cramped.WithDefaults(s.Topology)
		s.Sources, s.ValueSize, s.MinDelay, s.MaxDelay, s.Start = nodeset.All(s.Topology)[:c.sources], c.size, c.delay, c.delay, 5*c.delay
		claimed, bound := s.Limits.Carries(protocol.Busiest(s.Topology), c.sources, c.size, c.delay), delaysPerHop*4*c.delay
		publishAt(&s, claimed, 160*c.delay)
		late := lateDelay(&s, 0)
		t.Logf("%+v: %.1f values/s", c, claimed)
		r := play(t, s)
		wantOnTime(t, r, *late, bound)

		publishAt(&s, 8*claimed, 30*c.delay)
		if play(t, s); *late <= bound {
			t.Errorf("%+v: eight times %.1f values/s is carried too", c, claimed)
		}
	}
}

// TestALargeMeshWithLongLinksCarriesABusySource has the windows of a 26×26 mesh,
// on a strip of it. With fixed ones it carried 179 values/s.
func TestALargeMeshWithLongLinksCarriesABusySource(t *testing.T) {
	t.Parallel()
	whole := torus(26, 3)
	s := scenario(whole)
	if s.Limits = s.Limits.WithDefaults(whole); !*long {
		size := zones.Size{Rows: 5, Columns: 26}
		s.Topology = must(zones.NewTorus(size, must(zones.Squares(size, 3))))
	}
	s.MinDelay, s.MaxDelay, s.Start = 100*ms, 100*ms, time.Second
	s.Load = func(_ zones.Node, seq uint64) (time.Duration, []byte, bool) { // 500 a second, in batches
		return s.Start + time.Duration(seq/50)*100*ms, []byte("21.5 °C"), seq <= uint64(s.Values)
	}
	s.Values = 4000
	late := lateDelay(&s, 0)
	r := play(t, s)
	wantOnTime(t, r, *late, time.Duration(r.MaxHops+4)*s.MaxDelay*3/2)
}

// TestAnIdleSourcesSlotsDelayNobody has a neighbour keep silent about the one
// source that publishes, and open every slot of the others.
func TestAnIdleSourcesSlotsDelayNobody(t *testing.T) {
	t.Parallel()
	s := scenario(torus(8, 3))
	s.Start, s.Values, s.Interval, s.Limits = time.Second, 20, 50*ms, protocol.Limits{Window: 32}
	opened := 0
	s.Byzantine[must(s.Topology.Parse("1,3"))] = byzantine.New("clog", func(view zones.View, limits protocol.Limits) byzantine.Hooks {
		slots, _ := limits.Guaranteed()
		sent, ticket := make([]int, len(view.Neighbours)), wire.TicketFor([]byte("x"))
		return byzantine.Hooks{
			Alter: func(_ int, r *wire.Record) bool { return r.Kind == wire.Ready },
			Invent: func(link int, w *wire.Writer) {
				for ; sent[link] < (view.Nodes-1)*slots && !w.Full(); sent[link], opened = sent[link]+1, opened+1 {
					w.Auth(zones.Node(1+sent[link]/slots), uint64(1+sent[link]%slots), &ticket, []byte{0xff, 0xff, 0xff})
				}
			},
		}
	})
	r := play(t, s)
	if wantOnTime(t, r, r.MaxDelay, 2*8*s.MaxDelay); opened != 4*63*16 {
		t.Errorf("it opened only %d slots", opened)
	}
}

// TestOneNodeSetsNobodysPace runs a source at the mesh's full rate.
func TestOneNodeSetsNobodysPace(t *testing.T) {
	t.Parallel()
	for _, c := range []struct{ liar, strategy string }{
		{"1,2", "delay/delay=30ms"}, {"1,3", "delay/delay=30ms"}, {"2,2", "delay/delay=300ms"}, {"1,2", "stall"}, {"1,3", "flap"},
	} {
		s := scenario(torus(5, 2))
		s.Limits, s.MinDelay, s.MaxDelay = protocol.Limits{History: 1024, Window: 32}, 5*ms, 5*ms
		publishAt(&s, 2000, time.Second)
		give(&s, c.liar, c.strategy)
		late := lateDelay(&s, 0)
		t.Log(c)
		r := play(t, s)
		wantOnTime(t, r, *late, delaysPerHop*5*s.MaxDelay)
	}
}

// TestAByzantineSourceCannotHogTheCredit has a liar publish large values as fast
// as relays accept them. They earn credit, but only half of it.
func TestAByzantineSourceCannotHogTheCredit(t *testing.T) {
	t.Parallel()
	const hog = 10
	s := scenario(torus(4, 2))
	s.Limits, s.MinDelay, s.MaxDelay, s.Start = cramped.WithDefaults(s.Topology), 50*ms, 50*ms, 2*time.Second
	publishAt(&s, s.Limits.Carries(protocol.Busiest(s.Topology), 2, s.ValueSize, s.MaxDelay), 6*time.Second)
	s.Sources = append(s.Sources, hog)
	s.Load = func(source zones.Node, seq uint64) (time.Duration, []byte, bool) {
		if source == hog {
			return 0, make([]byte, 1000), seq <= 3000
		}
		return s.Start + time.Duration(seq)*s.Interval, make([]byte, s.ValueSize), seq <= uint64(s.Values)
	}
	lent := 0
	s.Byzantine[hog] = byzantine.New("hog", func(zones.View, protocol.Limits) byzantine.Hooks {
		return byzantine.Hooks{
			Alter: func(_ int, r *wire.Record) bool { return r.Kind != wire.Return },
			Hear: func(_ int, r *wire.Record) {
				if r.Kind == wire.Grant && r.Source == hog {
					lent = max(lent, r.Slots)
				}
			},
		}
	})
	late := lateDelay(&s, 0)
	r := play(t, s)
	if wantOnTime(t, r, *late, delaysPerHop*4*s.MaxDelay); lent <= s.Limits.Window {
		t.Errorf("the hog was lent only %d slots", lent)
	}
}

// TestTheLivingCarryOnSoonAfterATenthDie also compares their delay with flooding's.
func TestTheLivingCarryOnSoonAfterATenthDie(t *testing.T) {
	t.Parallel()
	s := scenario(torus(10, 3))
	s.Sources = []zones.Node{must(s.Topology.Parse("2,2"))}
	for _, n := range must(nodeset.Parse(s.Topology, strings.Fields("1,3 3,2 4,5 5,9 6,7 7,9 8,3 8,8 9,4 9,9"))) {
		s.Faults = append(s.Faults, sim.Fault{At: time.Second, Do: sim.Kill, Node: n})
	}
	publishAt(&s, 20, 8*time.Second)
	late := lateDelay(&s, s.Sources[0])
	r := play(t, s)
	wantOnTime(t, r, r.MaxDelay, s.Healing.After+time.Second)

	healed := *late
	*late, s.Topology = 0, flooding(10)
	r = play(t, s)
	wantOnTime(t, r, healed, *late*2)
}

// crowd relays nothing. Ahead of the first node's values it puts one ticket on
// each of a link's first lanes, all different. A second would free the room that
// they take, as a lane with two authorises anything.
var crowd = byzantine.New("crowd", func(view zones.View, limits protocol.Limits) byzantine.Hooks {
	const lanes = 24
	type reach struct{ next, slots, sent uint64 }
	links := make([]reach, len(view.Neighbours))
	slots, _ := limits.Guaranteed()
	return byzantine.Hooks{
		Open:  func(link int) { links[link] = reach{next: 1, slots: uint64(slots)} },
		Alter: func(_ int, r *wire.Record) bool { return r.Kind == wire.Ready },
		Hear: func(link int, r *wire.Record) {
			if l := &links[link]; r.Source == 0 && r.Kind == wire.Have {
				l.next = r.Seq
			} else if r.Source == 0 && r.Kind == wire.Grant {
				l.slots = max(l.slots, uint64(r.Slots))
			}
		},
		Invent: func(link int, w *wire.Writer) {
			for l := &links[link]; l.sent+1 < l.next+l.slots && !w.Full(); l.sent++ {
				for lane := range lanes {
					ticket, bits := wire.TicketFor([]byte{byte(link), byte(lane)}), make([]byte, lanes/8)
					bits[lane/8] = 1 << (lane % 8)
					w.Auth(0, l.sent+1, &ticket, bits)
				}
			}
		},
	}
})

// TestJunkBesideAHealedBorderSlowsNoServedNode compares that liar with one that
// is merely silent.
func TestJunkBesideAHealedBorderSlowsNoServedNode(t *testing.T) {
	t.Parallel()
	eachTrial(t, 4, func(tr *trial) {
		tr.Topology, tr.source, tr.Sources, tr.liars = torus(7, 3), 0, []zones.Node{0}, nil
		tr.walker = tr.anyNode()
		tr.Dead = tr.nearby(2 + tr.random.IntN(3))
		tr.liars = tr.nearby(1)
		tr.Limits, tr.Healing.After, tr.OpenLoop = protocol.Limits{History: 256, Window: 32}, heal, true
		tr.MinDelay, tr.MaxDelay, tr.Start = 50*ms, 50*ms, 2*time.Second
		publishAt(&tr.Scenario, 100, 5*time.Second)
		unserved := tr.exact().Unserved
		longest := func(liar byzantine.Plan) (delay time.Duration) {
			tr.OnDelivery = func(d sim.Delivery) {
				if !nodeset.Has(unserved, d.Node) {
					delay = max(delay, d.At-d.Due)
				}
			}
			for _, n := range tr.liars {
				tr.Byzantine = map[zones.Node]sim.Adversary{n: liar}
			}
			tr.run()
			return delay
		}
		if quiet, junk := longest(must(byzantine.Parse("silent", tr.Topology))), longest(crowd); junk > 2*quiet {
			tr.failf("served nodes wait up to %v beside a silent liar, and %v beside junk\n\t%s", quiet, junk, tr)
		}
	})
}

// TestANodeThatReturnsLeavesNoCost holds wants to ending soon after the border
// that needed them is whole again.
func TestANodeThatReturnsLeavesNoCost(t *testing.T) {
	t.Parallel()
	s := scenario(torus(10, 3))
	s.Start, s.Healing.Lone = 20*time.Second, s.Healing.After
	whole := play(t, s).Sent
	s.Faults = []sim.Fault{{At: time.Second, Do: sim.Kill, Node: 44}}
	healed := play(t, s).Sent
	s.Faults = append(s.Faults, sim.Fault{At: 10 * time.Second, Do: sim.Restart, Node: 44})
	if back := play(t, s).Sent; whole.Controls > 0 || healed.Controls == 0 || back.Controls > 4*healed.Controls || back.Auths > whole.Auths {
		t.Errorf("with every link up %+v, with a node dead %+v, and once it is back %+v", whole, healed, back)
	}
}

func TestLargeValuesKeepUp(t *testing.T) {
	t.Parallel()
	s := scenario(torus(5, 2))
	s.Limits, s.ValueSize, s.MinDelay, s.MaxDelay = protocol.Limits{History: 1024, WindowBytes: 100_000}, 4096, 5*ms, 5*ms
	publishAt(&s, 1000, 2*time.Second)
	late := lateDelay(&s, 0)
	r := play(t, s)
	wantOnTime(t, r, *late, delaysPerHop*5*s.MaxDelay)
}

func TestARadioLinkCarriesAReadingASecondAndCatchesUp(t *testing.T) {
	t.Parallel()
	s := scenario(torus(5, 3))
	s.Bandwidth, s.ValueSize, s.MinDelay, s.MaxDelay = 9600, 60, 50*ms, 50*ms
	s.Faults = []sim.Fault{{At: 10 * time.Second, Do: sim.Cut, Node: 12}, {At: 200 * time.Second, Do: sim.Mend, Node: 12}}
	publishAt(&s, 1, 300*time.Second)
	late := lateDelay(&s, 0)
	r := play(t, s)
	wantOnTime(t, r, *late, 2*time.Second)
}

func TestGapsFromOverloadAreNotBlamedOnAbsence(t *testing.T) {
	t.Parallel()
	s := scenario(torus(6, 2))
	s.Limits, s.MinDelay, s.MaxDelay = protocol.Limits{History: 16}, 10*ms, 50*ms
	publishAt(&s, 2000, 200*ms)
	if r := play(t, s); r.Skipped == 0 || r.SkippedAway > 0 {
		t.Errorf("%d skipped, of which %d while away", r.Skipped, r.SkippedAway)
	}
}
