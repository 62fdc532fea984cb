package protocol_test

import (
	"fmt"
	"runtime"
	"testing"
	"time"

	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// BenchmarkPinned has a neighbour fill every window in the costliest way.
func BenchmarkPinned(b *testing.B) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / (1 << 20)
	}
	// The subject's 100 sources get the windows of a mesh of each size.
	for _, side := range []int{10, 32} {
		limits := protocol.Limits{}.WithDefaults(torus(side, 3))
		for name, features := range map[string]wire.Features{"granted": wire.Credit | wire.Detours, "then fixed": 0} {
			b.Run(fmt.Sprint(side, " ", name), func(b *testing.B) {
				for b.Loop() {
					before, s := heap(), newHealer(b, limits)
					s.wantEveryLane(north)
					s.Tick(0)
					s.fillAll(limits)
					if features == 0 {
						s.features = 0
						s.link(north).fillAll(limits)
					}
					scale := float64(side*side) / 100
					b.ReportMetric(scale*(heap()-before), "MiB-held")
					b.ReportMetric(scale*float64(limits.Pinned(s.view))/(1<<20), "MiB-promised")
					runtime.KeepAlive(s)
				}
			})
		}
	}
}

func (s *subject) fillAll(limits protocol.Limits) {
	for source := range zones.Node(s.view.Nodes) {
		s.fill(source, limits)
	}
}

// fill has the northern neighbour earn a source what it can, and then fill the window.
func (s *subject) fill(source zones.Node, limits protocol.Limits) {
	slots, size := limits.Window, limits.WindowBytes
	if s.features != 0 {
		slots, size = limits.Guaranteed()
		if source%10 == 0 && source != self {
			if grant := s.earn(source, 1000); grant.Slots > 0 {
				slots, size = grant.Slots, grant.Bytes
			}
		}
	}
	_, next := s.log.Range(source)
	junk := s.junk(north, source, next)
	for seq := next; seq < next+uint64(slots); seq++ {
		for i := range junk {
			junk[i].Seq = seq
		}
		s.hear(north, junk...)
		s.hear(north, value(source, seq, string(make([]byte, size/slots))))
	}
}

// FuzzLoneLiar lets one neighbour say anything, reconnect and wait. It must
// move the node in no name but its own, and never make it misspeak.
func FuzzLoneLiar(f *testing.F) {
	f.Add(frameOf(value(far, 1, "a"), auth(1, "a"), auth(1, "b")), frameOf(have(far, 9, 9), value(34, 1, "own")), uint8(3))
	f.Add(frameOf(have(34, wire.MaxSeq, wire.MaxSeq)), frameOf(value(34, wire.MaxSeq, "end")), uint8(0))
	f.Add(frameOf(wire.Record{Kind: wire.Want, Lane: 7, Hops: 1}, auth(1, "a"), auth(2, "b"), wire.Record{Kind: wire.Again, Seq: 1}),
		frameOf(wire.Record{Kind: wire.Grant, Slots: 1, Bytes: 1}, wire.Record{Kind: wire.Return}, have(far, 9, 9)), uint8(0xf8))
	view := zones.ViewOf(torus(10, 3), self)
	f.Fuzz(func(t *testing.T, first, second []byte, twists uint8) {
		values := log{}
		node := protocol.New(view, small, values)
		node.Heal(protocol.Healing{After: time.Millisecond})
		open := func(q int) {
			node.Greet(q, wire.Features(twists>>3&3))
			node.Open(q)
		}
		for q := range 4 {
			open(q)
			_ = node.Receive(q, frameOf(wire.Record{Kind: wire.Ready}))
		}
		for _, q := range []int{west, east, south} { // whatever is down
			if twists>>(4+q)&1 == 1 {
				node.Close(q)
			}
		}
		for i, body := range [][]byte{first, second, first} {
			if node.Receive(north, body) != nil || twists>>i&1 == 1 {
				open(north)
			}
			node.Tick(time.Duration(i) * time.Duration(twists) * 20 * time.Millisecond)
			for q := range 4 {
				frame, _ := node.Send(q, nil)
				records := wire.NewReader(wire.Body(frame))
				for records.Next() {
				}
				if records.Err() != nil {
					t.Fatalf("sent %x: %v", frame, records.Err())
				}
			}
		}
		for source := range values {
			if _, next := values.Range(source); next > 1 && source != view.Neighbours[north] {
				t.Fatalf("moved to %d in the name of %d", next, source)
			}
		}
	})
}
