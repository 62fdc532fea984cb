package protocol_test

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/rig/weigh"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// BenchmarkFrame gives the longest that a frame holds a node's loop, which the daemon
// gives no more than so many of its records in one turn.
func BenchmarkFrame(b *testing.B) {
	const records, frames = 4096, 24
	limits, buf := protocol.Limits{}.WithDefaults(torus(10, 3)), make([]byte, 128<<10)
	for _, a := range attacks {
		b.Run(a.name, func(b *testing.B) {
			var worst []time.Duration // of each victim
			for b.Loop() {
				v, longest := newVictim(newReporter(b, limits), limits, a.scene), time.Duration(0)
				for i, frame := 0, 0; frame < frames; frame++ {
					body := a.frame(v, &i, records)
					began := time.Now()
					v.turn(body, buf)
					longest = max(longest, time.Since(began))
				}
				worst = append(worst, longest)
			}
			slices.Sort(worst)
			b.ReportMetric(worst[len(worst)/2].Seconds()*1000, "ms/frame")
			b.ReportMetric(0, "ns/op")
		})
	}
}

// FuzzLoneLiar lets one neighbour say anything, reconnect and wait, with any links
// down. It must move the node in no name but its own, never make it misspeak, and
// keep it within its bounds. A script is read as well-formed records, so that little
// of it is spent on what the wire's reader refuses.
func FuzzLoneLiar(f *testing.F) {
	for seed := range uint64(60) {
		script := make([]byte, 3000)
		_, _ = rand.NewChaCha8([32]byte{byte(seed)}).Read(script)
		f.Add(script, frameOf(have(34, wire.MaxSeq, wire.MaxSeq), value(34, wire.MaxSeq, "end"))[:seed%3*5])
	}
	f.Fuzz(func(t *testing.T, script, raw []byte) {
		l := &loneLiar{subject: alone(t, small, protocol.Healing{After: time.Millisecond, Lone: time.Second}, wire.Credit|wire.Detours|wire.Cuts), script: script}
		l.link(north, west, east, south).wantEveryLane(west)
		for len(l.script) > 0 {
			l.step()
		}
		l.say(raw)
		for source := range l.log {
			if _, next := l.log.Range(source); next > 1 && source != l.view.Neighbours[north] {
				t.Fatalf("moved to %d in the name of %d", next, source)
			}
		}
		if held := weigh.Bytes(l.Node); int64(held) > small.Pinned(l.view) {
			t.Errorf("it holds %d bytes", held)
		}
	})
}

type loneLiar struct {
	*subject
	script []byte
	now    time.Duration

	said, passedOn int // bytes
}

func (l *loneLiar) below(n int) (choice int) {
	if len(l.script) > 0 {
		choice, l.script = int(l.script[0])%n, l.script[1:]
	}
	return choice
}

func (l *loneLiar) step() {
	switch q := 1 + l.below(3); l.below(40) {
	case 0:
		l.Close(q)
	case 1:
		l.link(q)
	case 2:
		l.reconnect()
	case 3, 4, 5:
		l.now += time.Duration(1+l.below(8)) * []time.Duration{time.Millisecond, 200 * time.Millisecond, 20 * time.Second}[q-1]
		l.Tick(l.now)
	default:
		l.say(frameOf(l.record(), l.record()))
	}
	l.drain()
}

func (l *loneLiar) reconnect() {
	l.Greet(north, wire.Features(7>>(l.below(8)/6*l.below(4))))
	l.Open(north)
	l.hear(north, wire.Record{Kind: wire.Ready})
}

func (l *loneLiar) record() wire.Record {
	kinds := []wire.Kind{wire.Value, wire.Value, wire.Auth, wire.Auth, wire.Auth, wire.Auth, wire.Have, wire.Floor, wire.Grant, wire.Return, wire.Again, wire.Want, wire.Want, wire.Cut}
	r := wire.Record{Kind: kinds[l.below(len(kinds))], Source: []zones.Node{far, far, 1, self, l.view.Neighbours[north]}[l.below(5)]}
	_, next := l.log.Range(r.Source)
	r.Seq, r.Value = min(next+uint64(l.below(5)), wire.MaxSeq), bytes.Repeat([]byte{'m'}, l.below(5)*12)
	r.Floor, r.Ticket = max(r.Seq-uint64(l.below(2)), 1), wire.TicketFor(r.Value)
	switch r.Lane = l.below(20)*20 + l.below(18); l.below(8) {
	case 0:
		r.Ticket, r.Zones = wire.AnyTicket(), everyZone
	case 1, 2:
		r.Zones = everyZone[:l.below(64)]
	default:
		r.Zones = oneLane(r.Lane)
	}
	if r.Slots, r.Bytes, r.Hops = 1+r.Lane, 1+r.Lane, l.below(4); r.Kind == wire.Cut {
		r.Source, r.Lane = self, r.Lane%18
	}
	return r
}

// say also holds the node to what it may pass on.
func (l *loneLiar) say(body []byte) {
	const bytesPerByte = 100
	if l.Receive(north, body) != nil {
		l.reconnect()
	}
	if l.said, l.passedOn = l.said+len(body), l.passedOn+l.drain(); l.passedOn > bytesPerByte*l.said {
		l.t.Fatalf("%d bytes have made it send %d to the others", l.said, l.passedOn)
	}
}

// drain returns how many bytes were due to the liar's neighbours.
func (l *loneLiar) drain() (sent int) {
	for q := range l.view.Neighbours {
		for more := true; more; {
			frame := must(l.Send(q, nil))
			if more = len(frame) > 0; q != north {
				sent += len(frame)
			}
			records := wire.NewReader(wire.Body(frame))
			for records.Next() {
			}
			if records.Err() != nil {
				l.t.Fatalf("sent %x: %v", frame, records.Err())
			}
		}
	}
	return sent
}
