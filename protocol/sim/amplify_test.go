package sim_test

import (
	"testing"
	"time"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/protocol/sim"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// both is a liar with two strategies.
type both struct{ outer, inner sim.Adversary }

func (b both) Wrap(correct protocol.Endpoint, view zones.View, limits protocol.Limits) protocol.Endpoint {
	return b.outer.Wrap(b.inner.Wrap(correct, view, limits), view, limits)
}

func detoursOn(view zones.View, link int) (count int) {
	for _, d := range view.Detours() {
		count += int(d.Links >> link & 1)
	}
	return count
}

// wantEverything asks for every detour, so that lies cross whatever is joined.
var wantEverything = byzantine.New("want", func(view zones.View, _ protocol.Limits) byzantine.Hooks {
	asked := make([]bool, len(view.Neighbours))
	return byzantine.Hooks{
		Open:  func(link int) { asked[link] = false },
		Alter: func(_ int, r *wire.Record) bool { return r.Kind != wire.Want },
		Invent: func(link int, w *wire.Writer) {
			if !asked[link] {
				asked[link] = true
				for lane := range detoursOn(view, link) {
					w.Record(&wire.Record{Kind: wire.Want, Source: view.Self, Lane: lane, Hops: 1})
				}
			}
		},
	}
})

// nagger first leaves another figure and ticket on every lane, for a few sources. From
// the second second on, it sends its first neighbour one record at each tick.
func nagger(record func(view zones.View, i int) wire.Record, sent *int) byzantine.Plan {
	const sources, every, ticks = 5, 400 * ms, 100
	return byzantine.New("nag", func(view zones.View, _ protocol.Limits) byzantine.Hooks {
		var now time.Duration
		planted, nagged, lanes := 0, 0, 18+detoursOn(view, 0)
		return byzantine.Hooks{
			Tick: func(t time.Duration) time.Duration {
				now = t
				return t.Truncate(every) + every
			},
			Invent: func(link int, w *wire.Writer) {
				for ; link == 0 && now > time.Second && planted < sources*lanes && !w.Full(); planted++ {
					source, lane := zones.Node(1+planted/lanes), planted%lanes
					bits, ticket := append(make([]byte, lane/8), 1<<(lane%8)), wire.TicketFor([]byte{byte(lane), byte(lane >> 8)})
					w.Floor(source, uint64(1000+lane), bits)
					w.Auth(source, 1, &ticket, bits)
				}
				if link == 0 && record != nil && nagged < ticks && now >= 2*time.Second+time.Duration(nagged)*every {
					before, r := len(w.End()), record(view, nagged)
					w.Record(&r)
					nagged, *sent = nagged+1, *sent+len(w.End())-max(before, 4)
				}
			},
		}
	})
}

// TestWhatTheMeshSendsForALiarsByteIsBounded has the liar beside two dead nodes, with
// every detour wanted, and its records so far apart that none shares a frame.
func TestWhatTheMeshSendsForALiarsByteIsBounded(t *testing.T) {
	t.Parallel()
	const bound = 1200
	everyLane, junk := []byte{0xff, 0xff, 0xff}, wire.TicketFor([]byte("x"))
	run := func(record func(view zones.View, i int) wire.Record) (liars int, others uint64) {
		s := scenario(torus(10, 3))
		s.Dead, s.Start, s.Values = []zones.Node{33, 25}, 45*time.Second, 1
		s.Byzantine[44] = both{nagger(record, &liars), wantEverything}
		r := play(t, s)
		return liars, r.Sent.Bytes
	}
	_, quiet := run(nil)
	for name, record := range map[string]func(view zones.View, i int) wire.Record{
		"VALUE": func(_ zones.View, i int) wire.Record {
			return wire.Record{Kind: wire.Value, Source: zones.Node(50 + i%40), Seq: uint64(1 + i/40)}
		},
		"AUTH": func(_ zones.View, i int) wire.Record {
			return wire.Record{Kind: wire.Auth, Source: zones.Node(50 + i%40), Seq: uint64(1 + i/40), Ticket: junk, Zones: everyLane}
		},
		"HAVE": func(_ zones.View, i int) wire.Record {
			return wire.Record{Kind: wire.Have, Source: 50, Seq: uint64(2 + i), Floor: uint64(2 + i)}
		},
		"FLOOR": func(_ zones.View, i int) wire.Record {
			return wire.Record{Kind: wire.Floor, Source: 50, Floor: uint64(2 + i), Zones: everyLane}
		},
		"GRANT": func(_ zones.View, i int) wire.Record {
			return wire.Record{Kind: wire.Grant, Source: 1, Slots: 1 + i%2*100, Bytes: 10000}
		},
		"AGAIN": func(_ zones.View, i int) wire.Record {
			return wire.Record{Kind: wire.Again, Source: zones.Node(1 + i%5), Seq: 1}
		},
		"WANT": func(view zones.View, i int) wire.Record {
			return wire.Record{Kind: wire.Want, Source: view.Self, Lane: i / 2 * 7, Hops: i % 2}
		},
		"CUT": func(view zones.View, i int) wire.Record {
			return wire.Record{Kind: wire.Cut, Source: view.Self, Lane: i % 18, Hops: 1 - i/18%2}
		},
	} {
		liars, others := run(record)
		ratio := (int(others) - int(quiet)) / max(liars, 1)
		if t.Logf("%s: %d bytes for each of %d", name, ratio, liars); ratio > bound || liars == 0 {
			t.Errorf("%s is over %d, or was never sent", name, bound)
		}
	}
}

// A value authorises on every zone that its link shares, so it is the dearest record where those are many.
func TestWhatADenseSiteSendsForALiarsByteIsBounded(t *testing.T) {
	t.Parallel()
	order3 := must(must(topofile.LoadPositions("../../examples/topologies/site.csv", 80, false)).Zoned(0))
	for size, bound := range map[int]int{1: 2000, 2: 7000, 3: 18_000} {
		g := must(order3.WithClusters(zones.Clusters{Size: size, Firm: size > 1}))
		run := func(values int) (liars int, others uint64) {
			s := scenario(g)
			s.Start, s.Byzantine[protocol.Busiest(g).Self] = 10*time.Second, dripper(values, &liars)
			r := play(t, s)
			return liars, r.Sent.Bytes
		}
		_, quiet := run(0)
		liars, others := run(10)
		ratio := (int(others) - int(quiet)) / max(liars, 1)
		if t.Logf("clusters of %d: %d bytes for each of %d", size, ratio, liars); ratio > bound || liars == 0 {
			t.Errorf("that is over %d, or nothing was sent", bound)
		}
	}
}

// dripper sends one neighbour a few empty values, each in a frame of its own.
func dripper(values int, sent *int) byzantine.Plan {
	const every, link = 400 * ms, 3
	return byzantine.New("drip", func(zones.View, protocol.Limits) byzantine.Hooks {
		var now time.Duration
		dripped := 0
		return byzantine.Hooks{
			Tick: func(t time.Duration) time.Duration {
				now = t
				return t.Truncate(every) + every
			},
			Invent: func(q int, w *wire.Writer) {
				if before := len(w.End()); q == link && dripped < values && now >= 2*time.Second+time.Duration(dripped)*every {
					dripped++
					w.Record(&wire.Record{Kind: wire.Value, Source: zones.Node(dripped), Seq: 1})
					*sent += len(w.End()) - max(before, 4)
				}
			},
		}
	})
}
