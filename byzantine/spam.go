package byzantine

import (
	"encoding/binary"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// A spammer sends a full frame at every tick, made to pin as much memory as
// a neighbour can: in each slot of each source's window another value for each
// zone, then a value that takes its share of the window's bytes. It runs on
// past the window, and round again for ever.
type spammer struct {
	*liar
	tick    ticker
	sources []zones.Node
	links   []spamLink
	junk    []byte
}

type spamLink struct {
	shared int
	next   map[zones.Node]uint64
	sent   uint64 // slots
}

func spam(l *liar, s *settings) hooks {
	size := min(l.limits.WindowBytes/l.limits.Window, l.limits.MaxValue)
	sp := &spammer{l, l.ticker(s), l.victims(s), make([]spamLink, len(l.view.Neighbours)), make([]byte, max(size, wire.MaxInline))}
	return hooks{open: sp.open, hear: sp.hear, invent: sp.invent}
}

func (sp *spammer) open(q int) {
	sp.tick.restart(q)
	sp.links[q] = spamLink{next: map[zones.Node]uint64{}}
	for _, zone := range sp.view.MyCtr {
		if zone.OnBorder(sp.view.Neighbours[q]) {
			sp.links[q].shared++
		}
	}
}

func (sp *spammer) hear(q int, r *wire.Record) {
	if r.Kind == wire.Have {
		sp.links[q].next[r.Source] = min(r.Seq, wire.MaxSeq/2)
	}
}

func (sp *spammer) invent(q int, w *wire.Writer) {
	if !sp.tick.fires(q) {
		return
	}
	link, reach := &sp.links[q], uint64(sp.limits.Window+sp.limits.Window/4)
	bits := make([]byte, (link.shared+7)/8)
	for ; !w.Full(); link.sent++ {
		source := sp.sources[link.sent/reach%uint64(len(sp.sources))]
		seq := max(link.next[source], 1) + link.sent%reach
		w.Floor(source, seq, bits)
		for z := 0; z < link.shared && !w.Full(); z++ {
			clear(bits)
			bits[z/8] = 1 << (z % 8)
			ticket := wire.TicketFor(sp.fresh()[:wire.MaxInline])
			w.Auth(source, seq, &ticket, bits)
		}
		w.Value(source, seq, sp.clip(sp.fresh()))
	}
}

func (sp *spammer) fresh() []byte {
	binary.LittleEndian.PutUint64(sp.junk, sp.random.Uint64())
	return sp.junk
}
