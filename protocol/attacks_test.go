package protocol_test

import (
	"bytes"
	"time"

	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// An attack is the costliest known use of one kind of record, by the north.
type attack struct {
	name   string
	scene  scene
	record func(v *victim, i int) wire.Record
}

// A scene is the state in which an attack finds its victim.
type scene uint8

const (
	// wide is every lane that it can have, all wanted by some neighbour and joined
	// round two links.
	wide scene = 1 << iota
	// filled is junk in every window.
	filled
	// cutOnce is every lane, and one link down that no border goes round.
	cutOnce
)

type victim struct {
	*subject
	limits      protocol.Limits
	now         time.Duration
	slots, bits int
	deep        uint64 // the first of many deep slots of the source that is far
}

func newVictim(s *subject, limits protocol.Limits, is scene) *victim {
	v := &victim{subject: s, limits: limits}
	borders, detours := s.lanes(north)
	v.bits = borders + len(detours)
	v.slots, _ = limits.Guaranteed()
	if is&(wide|cutOnce) != 0 {
		s.Close(east)
		s.wantEveryLane(north)
		s.wantEveryLane(west)
	}
	if is&wide != 0 {
		s.Close(south)
		v.rest(time.Second)
		v.rest(time.Hour)
	}
	v.rest(time.Second)
	v.rest(time.Minute)
	if is&filled != 0 {
		v.fill()
	}
	return v
}

func (v *victim) rest(pause time.Duration) {
	v.now += pause
	v.Tick(v.now)
	v.flush()
}

// fill earns deep slots with true values among junk, and then fills every window.
func (v *victim) fill() {
	window := map[zones.Node]wire.Record{}
	for v.deep = 1; v.deep < 600; v.deep++ {
		v.hear(north, v.junk(north, far, v.deep)[17:20]...)
		v.hear(north, value(far, v.deep, "m"))
		v.hear(west, value(far, v.deep, "m"))
		for _, grant := range v.sends(north, wire.Grant) {
			window[grant.Source] = grant
		}
	}
	v.hear(west, have(far, v.deep, 1))
	for source := range zones.Node(v.view.Nodes) {
		v.fillWindow(source, max(v.slots, window[source].Slots))
	}
	v.rest(time.Second)
}

func (v *victim) fillWindow(source zones.Node, slots int) {
	_, next := v.log.Range(source)
	junk := v.junk(north, source, next)
	for seq := next; seq < next+uint64(slots); seq++ {
		if seq > next && source != far {
			junk = junk[:20] // the rest would not be kept
		}
		for i := range junk {
			junk[i].Seq = seq
		}
		v.hear(north, junk...)
	}
	figures := v.junk(north, source, next)
	for i, r := range figures {
		figures[i] = wire.Record{Kind: wire.Floor, Source: source, Floor: 1e6 + uint64(i), Zones: r.Zones}
	}
	v.hear(north, figures...)
}

func oneLane(bit int) []byte { return append(make([]byte, bit/8), 1<<(bit%8)) }

// sweep takes the i-th slot of all the guaranteed windows, and counts the rounds.
func (v *victim) sweep(i int) (source zones.Node, seq uint64, round int) {
	return zones.Node(i / v.slots % v.view.Nodes), uint64(1 + i%v.slots), i / v.slots / v.view.Nodes
}

func (v *victim) anySource(i int) zones.Node { return zones.Node(i % v.view.Nodes) }

func shortAuth(source zones.Node, seq uint64, round int, lanes []byte) wire.Record {
	return wire.Record{Kind: wire.Auth, Source: source, Seq: seq, Ticket: wire.TicketFor(bytes.Repeat([]byte{byte(round)}, min(round, 1))), Zones: lanes}
}

var attacks = []attack{
	{"VALUE in its own name", wide, func(v *victim, i int) wire.Record { return value(v.view.Neighbours[north], uint64(1+i), "") }},
	{"VALUE in every slot", wide, func(v *victim, i int) wire.Record {
		source, seq, _ := v.sweep(i)
		return value(source, seq, "")
	}},
	{"VALUE among junk", wide | filled, func(v *victim, i int) wire.Record {
		source, seq, _ := v.sweep(i)
		return value(source, seq, "")
	}},
	{"AUTH in every slot", wide, func(v *victim, i int) wire.Record {
		source, seq, round := v.sweep(i)
		return shortAuth(source, seq, round, everyZone)
	}},
	{"AUTH that makes strays", wide, func(v *victim, i int) wire.Record {
		source, seq, round := v.sweep(i)
		return shortAuth(source, seq, round, [][]byte{{1}, {2}, {0xfc, 0xff, 0xff}}[round%3])
	}},
	{"AUTH on every lane among junk", wide | filled, func(v *victim, i int) wire.Record { return shortAuth(far, v.deep+uint64(i%500), 0, everyZone) }},
	{"AUTH on no lane among junk", wide | filled, func(v *victim, i int) wire.Record { return shortAuth(far, v.deep+uint64(i%500), 0, nil) }},
	{"AUTH that repeats strays", wide, func(v *victim, i int) wire.Record {
		source, seq, round := v.sweep(i)
		return shortAuth(source, seq, 2-min(round, 2), [][]byte{{1}, {2}, {0xfc, 0xff, 0x03}}[min(round, 2)])
	}},
	{"AUTH for each lane", wide, func(v *victim, i int) wire.Record {
		return shortAuth(v.anySource(i/v.bits), 1, 1+i%v.bits, oneLane(i%v.bits))
	}},
	{"AUTH on changing lanes", wide, func(v *victim, i int) wire.Record { return shortAuth(far, 1, 0, everyZone[:v.bits/8+i%2]) }},
	{"HAVE that rises", wide | filled, func(_ *victim, i int) wire.Record { return have(1, uint64(2+i), uint64(2+i)) }},
	{"HAVE of every source", wide | filled, func(v *victim, i int) wire.Record { return have(v.anySource(i), uint64(2e6+i), uint64(2e6+i)) }},
	{"FLOOR that rises", wide | filled, func(v *victim, i int) wire.Record {
		return wire.Record{Kind: wire.Floor, Source: v.anySource(i), Floor: uint64(2e6 + i), Zones: everyZone[:v.bits/8+i%2]}
	}},
	{"FLOOR for each lane", wide, func(v *victim, i int) wire.Record {
		return wire.Record{Kind: wire.Floor, Source: v.anySource(i / v.bits), Floor: uint64(2 + i), Zones: oneLane(i % v.bits)}
	}},
	{"READY", wide | filled, func(*victim, int) wire.Record { return wire.Record{Kind: wire.Ready} }},
	{"GRANT", wide | filled, func(v *victim, i int) wire.Record {
		return wire.Record{Kind: wire.Grant, Source: v.anySource(i / 2), Slots: 1 + i%2*100, Bytes: 1 + i%2*10000}
	}},
	{"RETURN", wide | filled, func(v *victim, i int) wire.Record { return wire.Record{Kind: wire.Return, Source: v.anySource(i)} }},
	{"AGAIN", wide | filled, func(v *victim, i int) wire.Record {
		source, seq, _ := v.sweep(i)
		return wire.Record{Kind: wire.Again, Source: source, Seq: seq}
	}},
	{"WANT", wide | filled, func(_ *victim, i int) wire.Record { return wire.Record{Kind: wire.Want, Lane: i % 400, Hops: i % 7} }},
	{"WANT that lays the lanes", filled, func(_ *victim, i int) wire.Record { return wire.Record{Kind: wire.Want, Lane: i % 400, Hops: 1} }},
	{"CUT that widens", cutOnce | filled, func(v *victim, i int) wire.Record {
		return wire.Record{Kind: wire.Cut, Source: v.view.Neighbours[north], Lane: i % 18, Hops: 1}
	}},
	{"CUT", wide | filled, func(v *victim, i int) wire.Record {
		return wire.Record{Kind: wire.Cut, Source: []zones.Node{self, v.view.Neighbours[north]}[i/18%2], Lane: i % 18, Hops: i % 7}
	}},
}

// frame is the largest that the wire allows, from the attack's i-th record on, unless
// it has so many records sooner.
func (a attack) frame(v *victim, i *int, records int) []byte {
	const largest = 128 << 10
	var w wire.Writer
	w.Begin(nil)
	for end := *i + records; *i < end && len(w.End()) < largest-100; *i++ {
		r := a.record(v, *i)
		w.Record(&r)
	}
	return wire.Body(w.End())
}

// turn is what one frame costs the daemon's loop.
func (v *victim) turn(body, buf []byte) {
	if err := v.Receive(north, body); err != nil {
		v.t.Fatal(err)
	}
	v.now += time.Second
	v.Tick(v.now)
	for q := range v.view.Neighbours {
		_, _ = v.Send(q, buf)
	}
}
