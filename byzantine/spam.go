package byzantine

import (
	"encoding/binary"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// deepPart is the part of a window, at its start, in which a node keeps another
// ticket on every detour. In the rest, only those on borders are worth sending.
const deepPart = 8

// A spammer sends a full frame at every tick, made to pin as much memory as a
// neighbour can. It wants every detour, and keeps all the credit that it is
// granted. In each slot of each source's window it puts another ticket on each
// lane, then a value that takes its share of the window's bytes. It runs on
// past the window, and round again for ever.
type spammer struct {
	*liar
	tick    ticker
	sources []zones.Node
	links   []spamLink
	junk    []byte
}

type spamLink struct {
	borders, detours int
	wanted           int
	next             map[zones.Node]uint64
	windows          map[zones.Node]*window

	source, slot, lane int // where it has got to
}

func spam(l *liar, s *settings) hooks {
	sp := &spammer{l, l.ticker(s), l.victims(s), make([]spamLink, len(l.view.Neighbours)), make([]byte, max(l.limits.MaxValue, wire.MaxInline))}
	return hooks{open: sp.open, hear: sp.hear, invent: sp.invent, alter: func(q int, o *outgoing) bool {
		return !l.aimsAt(s, q) || o.Kind != wire.Return && o.Kind != wire.Want
	}}
}

func (sp *spammer) open(q int) {
	sp.tick.restart(q)
	link := spamLink{next: map[zones.Node]uint64{}, windows: map[zones.Node]*window{}}
	for _, zone := range sp.view.MyCtr {
		if zone.OnBorder(sp.view.Neighbours[q]) {
			link.borders++
		}
	}
	if sp.Agreed(q)&wire.Detours != 0 {
		for _, detour := range sp.view.Detours() {
			link.detours += int(detour.Links >> q & 1)
		}
	}
	sp.links[q] = link
}

func (sp *spammer) window(q int, source zones.Node) *window {
	windows := sp.links[q].windows
	if windows[source] == nil {
		windows[source] = new(sp.firstWindow(q))
	}
	return windows[source]
}

func (sp *spammer) hear(q int, r *wire.Record) {
	switch r.Kind {
	case wire.Have:
		sp.links[q].next[r.Source] = min(r.Seq, wire.MaxSeq/2)
	case wire.Grant:
		sp.window(q, r.Source).keep(r)
	}
}

func (sp *spammer) invent(q int, w *wire.Writer) {
	if !sp.tick.fires(q) {
		return
	}
	link := &sp.links[q]
	if link.wanted < link.detours {
		// The lanes exist only once the neighbour has acted on these.
		for ; link.wanted < link.detours && !w.Full(); link.wanted++ {
			w.Record(&wire.Record{Kind: wire.Want, Lane: link.wanted, Hops: 1})
		}
		return
	}
	for !w.Full() {
		source := sp.sources[link.source]
		window := sp.window(q, source)
		if !sp.fillSlot(q, source, *window, w) {
			return
		}
		if link.slot++; link.slot > window.slots+window.slots/4 {
			link.slot, link.source = 0, (link.source+1)%len(sp.sources)
		}
	}
}

func (sp *spammer) fillSlot(q int, source zones.Node, window window, w *wire.Writer) (whole bool) {
	link := &sp.links[q]
	seq, lanes := max(link.next[source], 1)+uint64(link.slot), link.borders
	if link.slot <= window.slots/deepPart {
		lanes += link.detours
	}
	bits := make([]byte, (lanes+7)/8)
	for ; link.lane < lanes && !w.Full(); link.lane++ {
		clear(bits)
		bits[link.lane/8] = 1 << (link.lane % 8)
		ticket := wire.TicketFor(sp.fresh(wire.MaxInline))
		w.Auth(source, seq, &ticket, bits[:link.lane/8+1])
	}
	if w.Full() {
		return false
	}
	link.lane = 0
	w.Floor(source, seq, bits)
	w.Value(source, seq, sp.fresh(min(window.bytes/window.slots, sp.limits.MaxValue)))
	if sp.Agreed(q)&wire.Credit != 0 {
		w.Record(&wire.Record{Kind: wire.Again, Source: source, Seq: seq})
		if link.slot == 0 { // so that the neighbour tracks all that it can in flight
			w.Record(&wire.Record{Kind: wire.Grant, Source: source, Slots: hugeGrant, Bytes: hugeGrant})
		}
	}
	return true
}

const hugeGrant = 1 << 28

func (sp *spammer) fresh(size int) []byte {
	binary.LittleEndian.PutUint64(sp.junk, sp.random.Uint64())
	return sp.junk[:size]
}
