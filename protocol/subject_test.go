package protocol_test

import (
	"bytes"
	"fmt"
	"iter"
	"maps"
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
	reads  int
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
	l[s].reads++
	return []byte(l[s].values[seq-l[s].floor]), true
}

type subject struct {
	*protocol.Node
	t    testing.TB
	view zones.View
	log  log

	features wire.Features // of its neighbours
}

var small = protocol.Limits{MaxValue: 64, History: 32, Rate: 100, Window: 4, WindowBytes: 128}

var healing = protocol.Healing{After: 5 * time.Second, FirstWait: time.Minute}

// newSubject has neighbours of version 1.
func newSubject(t testing.TB, limits protocol.Limits) *subject {
	return alone(t, limits, protocol.Healing{}, 0).link(north, west, east, south)
}

// newReporter has neighbours that know all that it does.
func newReporter(t testing.TB, limits protocol.Limits) *subject {
	return alone(t, limits, healing, wire.Credit|wire.Detours|wire.Cuts).link(north, west, east, south)
}

// newHealer has neighbours that heal but report no cuts, so that every border counts as cut.
func newHealer(t testing.TB, limits protocol.Limits) *subject {
	return alone(t, limits, healing, wire.Credit|wire.Detours).link(north, west, east, south)
}

func alone(t testing.TB, limits protocol.Limits, h protocol.Healing, features wire.Features) *subject {
	s := &subject{t: t, view: zones.ViewOf(torus(10, 3), self), log: log{}, features: features}
	return s.restart(limits, h)
}

func (s *subject) restart(limits protocol.Limits, h protocol.Healing) *subject {
	s.Node = protocol.New(s.view, limits, s.log)
	s.Heal(h)
	return s
}

func (s *subject) link(links ...int) *subject {
	for _, q := range links {
		s.Greet(q, s.features)
		s.Open(q)
		s.hear(q, wire.Record{Kind: wire.Ready})
		s.says(q)
	}
	return s
}

// sends returns the records of one kind in all that is due to a neighbour.
func (s *subject) sends(q int, kind wire.Kind) (sent []wire.Record) {
	for frame, _ := s.Send(q, nil); len(frame) > 0; frame, _ = s.Send(q, nil) {
		for records := wire.NewReader(wire.Body(frame)); records.Next(); {
			if records.Record.Kind == kind {
				sent = append(sent, records.Record)
			}
		}
	}
	return sent
}

// lanes returns how many borders a link carries, and its detours.
func (s *subject) lanes(q int) (borders int, detours []zones.Detour) {
	for _, zone := range s.view.MyCtr {
		if zone.OnBorder(s.view.Neighbours[q]) {
			borders++
		}
	}
	return borders, slices.DeleteFunc(s.view.Detours(), func(d zones.Detour) bool { return d.Links>>q&1 == 0 })
}

func (s *subject) wantEveryLane(q int) {
	_, detours := s.lanes(q)
	for lane := range detours {
		s.hear(q, wire.Record{Kind: wire.Want, Lane: lane, Hops: 1})
	}
}

// junk is another ticket on each lane of a link.
func (s *subject) junk(q int, source zones.Node, seq uint64) (records []wire.Record) {
	borders, detours := s.lanes(q)
	for bit := range borders + len(detours) {
		r := auth(seq, fmt.Sprint("junk ", bit))
		r.Source, r.Zones = source, append(make([]byte, bit/8), 1<<(bit%8))
		records = append(records, r)
	}
	return records
}

// flush takes all that is due to every neighbour, and returns its size.
func (s *subject) flush() (bytes int) {
	for q := range s.view.Neighbours {
		for more := true; more; {
			frame := must(s.Send(q, nil))
			bytes, more = bytes+len(frame), len(frame) > 0
		}
	}
	return bytes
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
			said = append(said, map[wire.Kind]string{wire.Auth: "auth", wire.Floor: "floor", wire.Ready: "ready", wire.Return: "return", wire.Grant: "grant"}[r.Kind])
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

var everyZone = bytes.Repeat([]byte{0xff}, 64)

func value(source zones.Node, seq uint64, m string) wire.Record {
	return wire.Record{Kind: wire.Value, Source: source, Seq: seq, Value: []byte(m)}
}

func auth(seq uint64, m string) wire.Record {
	return wire.Record{Kind: wire.Auth, Source: far, Seq: seq, Ticket: wire.TicketFor([]byte(m)), Zones: everyZone}
}

func have(source zones.Node, next, floor uint64) wire.Record {
	return wire.Record{Kind: wire.Have, Source: source, Seq: next, Floor: floor}
}
