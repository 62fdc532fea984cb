package protocol_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"iter"
	"maps"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// These tests play the neighbours of node 5,5 of a 10×10 torus.
const (
	north = iota
	west
	east
	south

	self zones.Node = 44
	far  zones.Node = 0
)

type log map[zones.Node]*run

type run struct {
	floor  uint64
	values []string
}

func (l log) Sources() iter.Seq[zones.Node] { return maps.Keys(l) }

func (l log) Range(s zones.Node) (floor, next uint64) {
	if l[s] == nil {
		l[s] = &run{floor: 1}
	}
	return l[s].floor, l[s].floor + uint64(len(l[s].values))
}

func (l log) Append(s zones.Node, value []byte) { l[s].values = append(l[s].values, string(value)) }

func (l log) RaiseFloor(s zones.Node, floor uint64) {
	l[s].floor, l[s].values = floor, l[s].values[min(floor-l[s].floor, uint64(len(l[s].values))):]
}

func (l log) Value(s zones.Node, seq uint64) ([]byte, bool) {
	return []byte(l[s].values[seq-l[s].floor]), true
}

type subject struct {
	*protocol.Node
	t    testing.TB
	view zones.View
	log  log
}

var small = protocol.Limits{MaxValue: 64, History: 32, Rate: 100, Window: 4, WindowBytes: 128}

func newSubject(t testing.TB, limits protocol.Limits) *subject {
	s := &subject{t: t, view: zones.ViewOf(torus(10, 3), self), log: log{}}
	s.Node = protocol.New(s.view, limits, s.log)
	for q := range s.view.Neighbours {
		s.Open(q)
		s.hear(q, wire.Record{Kind: wire.Ready})
		s.says(q)
	}
	return s
}

func frameOf(records ...wire.Record) []byte {
	var w wire.Writer
	w.Begin(nil)
	for _, r := range records {
		w.Record(&r)
	}
	return wire.Body(w.End())
}

func (s *subject) hear(q int, records ...wire.Record) {
	s.t.Helper()
	if err := s.Receive(q, frameOf(records...)); err != nil {
		s.t.Fatal(err)
	}
}

// says describes the next frame for a neighbour.
func (s *subject) says(q int) (said []string) {
	frame, _ := s.Send(q, nil)
	for records := wire.NewReader(wire.Body(frame)); records.Next(); {
		switch r := records.Record; {
		case r.Kind == wire.Value:
			said = append(said, fmt.Sprint("value ", r.Seq))
		case r.Kind == wire.Have:
			said = append(said, fmt.Sprint("have ", r.Seq, " from ", r.Floor))
		case r.Kind == wire.Auth && r.Ticket.IsAny():
			said = append(said, "auth any")
		default:
			said = append(said, map[wire.Kind]string{wire.Auth: "auth", wire.Floor: "floor", wire.Ready: "ready"}[r.Kind])
		}
	}
	return said
}

func (s *subject) wantSaid(q int, want ...string) {
	s.t.Helper()
	if got := s.says(q); !slices.Equal(got, want) {
		s.t.Fatalf("said %q, want %q", got, want)
	}
}

func (s *subject) wantAccepted(source zones.Node, want ...string) {
	s.t.Helper()
	if s.log.Range(source); !slices.Equal(s.log[source].values, want) {
		s.t.Fatalf("accepted %q, want %q", s.log[source].values, want)
	}
}

var everyZone = bytes.Repeat([]byte{0xff}, 16)

func value(source zones.Node, seq uint64, m string) wire.Record {
	return wire.Record{Kind: wire.Value, Source: source, Seq: seq, Value: []byte(m)}
}

func auth(seq uint64, m string) wire.Record {
	return wire.Record{Kind: wire.Auth, Source: far, Seq: seq, Ticket: wire.TicketFor([]byte(m)), Zones: everyZone}
}

func have(source zones.Node, next, floor uint64) wire.Record {
	return wire.Record{Kind: wire.Have, Source: source, Seq: next, Floor: floor}
}

func TestExitWaitsForEveryGuard(t *testing.T) {
	s := newSubject(t, small)
	s.hear(north, value(far, 1, "m"))
	s.wantAccepted(far)
	if waiting := s.Waiting(far); len(waiting) != 1 || len(waiting[0].Missing) != 1+2+3 {
		t.Errorf("waiting: %+v", waiting)
	}
	s.hear(west, auth(1, "m"))
	s.wantAccepted(far, "m")
}

func TestDiffHeedsOnlyANeighbourOnTheBorder(t *testing.T) {
	s := newSubject(t, small)
	s.hear(north, value(far, 1, "lie"), auth(1, "lie")) // it is in the guards' cores
	s.hear(south, auth(1, "lie"))                       // it is outside them
	s.wantAccepted(far)
}

func TestAnAuthorisationIsForOneValue(t *testing.T) {
	long := string(bytes.Repeat([]byte("m"), 40))
	s := newSubject(t, small)
	s.hear(north, value(far, 1, long+"!"))
	s.hear(west, auth(1, long))
	s.wantAccepted(far)
	s.hear(south, value(far, 1, long))
	s.wantAccepted(far, long)
}

func TestTwoAuthorisationsBecomeAnyAndCannotCrowdOutTheTruth(t *testing.T) {
	s := newSubject(t, small)
	s.hear(west, auth(1, "lie"))
	s.wantSaid(east, "auth")
	s.hear(west, auth(1, "another"))
	s.wantSaid(east, "auth any")
	s.hear(north, value(far, 1, "truth"))
	s.wantAccepted(far, "truth")
}

func TestValuesAreAcceptedInOrderAndWithinTheWindow(t *testing.T) {
	s := newSubject(t, small)
	for _, seq := range []uint64{5, 4, 3, 2} {
		s.hear(north, value(far, seq, fmt.Sprint(seq)))
		s.hear(west, auth(seq, fmt.Sprint(seq)))
	}
	s.wantAccepted(far)
	s.hear(north, value(far, 1, "1"))
	s.hear(west, value(far, 1, "1"))
	s.wantAccepted(far, "1", "2", "3", "4")
}

func TestANodeIgnoresItsOwnName(t *testing.T) {
	s := newSubject(t, small)
	for q := range 4 {
		s.hear(q, value(self, 1, "lie"), have(self, 9, 9))
	}
	s.wantSaid(east)
	if seq := s.Init([]byte("m")); seq != 1 || !s.Stale() {
		t.Errorf("published as %d; stale is %v", seq, s.Stale())
	}
}

func TestSendingKeepsToBothQuotasAndRestartsWithTheLink(t *testing.T) {
	s := newSubject(t, small)
	for _, size := range []int{64, 60, 10, 1, 1, 1, 1} {
		s.Init(make([]byte, size))
	}
	s.wantSaid(east, "value 1", "value 2", "have 8 from 1")
	s.hear(east, have(self, 2, 1))
	s.wantSaid(east, "value 3", "value 4", "value 5")
	s.Open(east)
	s.wantSaid(east, "have 8 from 1", "ready")
	s.hear(east, have(self, 7, 1), wire.Record{Kind: wire.Ready})
	s.wantSaid(east, "value 7")
}

func TestAFloorPassesTheZonesToo(t *testing.T) {
	s := newSubject(t, small)
	s.hear(north, have(far, 500, 500))
	s.wantSaid(east, "floor")
	s.hear(west, wire.Record{Kind: wire.Floor, Source: far, Floor: 100, Zones: everyZone})
	if floor, next := s.log.Range(far); floor != 100 || next != 100 {
		t.Errorf("at floor %d and next %d", floor, next)
	}
	s.wantSaid(north, "have 100 from 100")
}

func TestAFloorThatACrashLostIsRestored(t *testing.T) {
	values := log{self: &run{floor: 1, values: make([]string, 41)}}
	protocol.New(zones.ViewOf(torus(10, 3), self), small, values)
	if floor, next := values.Range(self); floor != 10 || next != 42 {
		t.Errorf("at floor %d and next %d", floor, next)
	}
}

func TestOneLiarNeitherStallsNorReleasesASource(t *testing.T) {
	s := newSubject(t, small)
	for s.Room() > 0 {
		s.Init(nil)
	}
	s.hear(north, have(self, 1000, 1))
	if _, next := s.log.Range(self); next != 17 || s.Room() != 0 || s.Stale() {
		t.Fatalf("got to %d, with room for %d", next, s.Room())
	}
	if s.hear(west, have(self, 7, 1)); s.Room() != 6 {
		t.Errorf("room for %d", s.Room())
	}
}

func TestARelayBoundsAByzantineSource(t *testing.T) {
	s := newSubject(t, small)
	source, next := s.view.Neighbours[north], uint64(1)
	for now := time.Duration(0); now <= time.Second; now += time.Millisecond {
		s.Tick(now)
		for range 10 {
			_, next = s.log.Range(source)
			s.hear(north, value(source, next, "m"))
		}
	}
	if allowed := uint64(small.History + 4*small.Rate); next < allowed-5 || next > allowed+5 {
		t.Errorf("got to %d in a simulated second, want about %d", next, allowed)
	}
}

func TestAPausedNodeCatchesUp(t *testing.T) {
	s := newSubject(t, small)
	source := s.view.Neighbours[north]
	s.Pause(true)
	s.hear(north, value(source, 1, "m"))
	s.Tick(time.Second)
	s.wantAccepted(source)
	s.Pause(false)
	s.Tick(time.Second)
	s.wantAccepted(source, "m")
}

func TestRecordsThatBreakTheMeshsLimitsAreMalformed(t *testing.T) {
	for _, r := range []wire.Record{value(100, 1, ""), value(far, 1, string(make([]byte, 65)))} {
		if err := newSubject(t, small).Receive(north, frameOf(r)); !errors.Is(err, wire.ErrMalformed) {
			t.Errorf("%+v: %v", r, err)
		}
	}
}

// BenchmarkPinned has a neighbour fill every window in the costliest way.
func BenchmarkPinned(b *testing.B) {
	heap := func() float64 {
		var stats runtime.MemStats
		runtime.GC()
		runtime.ReadMemStats(&stats)
		return float64(stats.HeapAlloc) / (1 << 20)
	}
	limits := protocol.Limits{MaxValue: 4096, History: 1 << 16, Rate: 2000}.WithWindow(zones.ViewOf(torus(10, 3), self))
	for b.Loop() {
		before, s := heap(), newSubject(b, limits)
		for i := range 100 * limits.Window {
			source, seq := zones.Node(i/limits.Window), uint64(1+i%limits.Window)
			for z := range 24 {
				r := auth(seq, fmt.Sprint(z))
				r.Source, r.Zones = source, binary.LittleEndian.AppendUint32(nil, 1<<z)
				s.hear(north, r)
			}
			s.hear(north, value(source, seq, string(make([]byte, limits.WindowBytes/limits.Window))))
		}
		b.ReportMetric(heap()-before, "MiB-held")
		b.ReportMetric(float64(limits.Pinned(s.view))/(1<<20), "MiB-promised")
		runtime.KeepAlive(s)
	}
}

// FuzzLoneLiar lets one neighbour say anything, reconnect and wait. It must
// move the node in no name but its own, and never make it misspeak.
func FuzzLoneLiar(f *testing.F) {
	f.Add(frameOf(value(far, 1, "a"), auth(1, "a"), auth(1, "b")), frameOf(have(far, 9, 9), value(34, 1, "own")), uint8(3))
	f.Add(frameOf(have(34, wire.MaxSeq, wire.MaxSeq)), frameOf(value(34, wire.MaxSeq, "end")), uint8(0))
	view := zones.ViewOf(torus(10, 3), self)
	f.Fuzz(func(t *testing.T, first, second []byte, twists uint8) {
		values := log{}
		node := protocol.New(view, small, values)
		for q := range 4 {
			node.Open(q)
			_ = node.Receive(q, frameOf(wire.Record{Kind: wire.Ready}))
		}
		for i, body := range [][]byte{first, second, first} {
			if node.Receive(north, body) != nil || twists>>i&1 == 1 {
				node.Open(north)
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
