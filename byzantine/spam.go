package byzantine

import (
	"encoding/binary"
	"slices"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

const (
	// deepPart is the part of a window, at its start, in which a node may keep another
	// ticket on every detour. In the rest, only those on borders are worth sending.
	deepPart = 8
	// So many values of this size, sent at once, earn about the widest window.
	earningValues, earningSize = 2048, 1024
	hugeGrant                  = 1 << 28
)

// A spammer sends a full frame at every tick, made to pin as much memory as a
// neighbour can. It wants every detour, and keeps all the credit that it is
// granted. In each slot of each source's window it puts another ticket on each
// lane, then a value that takes its share of the window's bytes. It runs on
// past the window, and round again for ever.
//
// In its own name it first publishes a burst, to earn credit. It then leaves out
// the next value, so that those after it are never accepted.
type spammer struct {
	*liar
	tick    ticker
	sources []zones.Node
	links   []spamLink
	junk    []byte
	hole    uint64 // the seq that it leaves out, which must be the same on all links
}

type spamLink struct {
	borders, detours int
	wanted           int
	next             map[zones.Node]uint64
	windows          map[zones.Node]*window

	earned uint64 // the next of its own values

	source, slot, lane int  // where it has got to
	swept              bool // it has been through every source
}

func spam(l *liar, s *settings) hooks {
	sp := &spammer{
		liar: l, tick: l.ticker(s), sources: l.victims(s),
		links: make([]spamLink, len(l.view.Neighbours)), junk: make([]byte, max(l.limits.MaxValue, wire.MaxInline)),
	}
	if len(s.victims) == 0 {
		sp.sources = append(sp.sources, l.view.Self)
	}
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
	if slices.Contains(sp.sources, sp.view.Self) && sp.earn(q, w) {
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
			link.swept = link.swept || link.source == 0
		}
	}
}

// earn publishes as far as the window allows, and reports whether there is more
// to come. A neighbour that grants nothing is not worth it.
func (sp *spammer) earn(q int, w *wire.Writer) (more bool) {
	link, self := &sp.links[q], sp.view.Self
	next, window := max(link.next[self], 1), sp.window(q, self)
	if sp.hole == 0 {
		sp.hole = next + earningValues
	}
	if link.earned = max(link.earned, next); sp.Agreed(q)&wire.Credit == 0 {
		return false
	}
	value := make([]byte, min(earningSize, sp.limits.MaxValue))
	for end := min(sp.hole, next+uint64(min(window.slots, window.bytes/len(value)))); link.earned < end && !w.Full(); link.earned++ {
		w.Value(self, link.earned, value)
	}
	return link.earned < sp.hole
}

func (sp *spammer) fillSlot(q int, source zones.Node, window window, w *wire.Writer) (whole bool) {
	link := &sp.links[q]
	seq, lanes := max(link.next[source], 1)+uint64(link.slot), link.borders
	if source == sp.view.Self {
		seq = sp.hole + uint64(link.slot)
	}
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
	if source != sp.view.Self || link.slot > 0 {
		w.Value(source, seq, sp.fresh(min(window.bytes/window.slots, sp.limits.MaxValue)))
	}
	if sp.Agreed(q)&wire.Credit != 0 {
		if !link.swept { // to ask twice would get it ignored
			w.Record(&wire.Record{Kind: wire.Again, Source: source, Seq: seq})
		}
		if link.slot == 0 { // so that the neighbour tracks all that it can in flight
			w.Record(&wire.Record{Kind: wire.Grant, Source: source, Slots: hugeGrant, Bytes: hugeGrant})
		}
	}
	return true
}

func (sp *spammer) fresh(size int) []byte {
	binary.LittleEndian.PutUint64(sp.junk, sp.random.Uint64())
	return sp.junk[:size]
}
