package byzantine

import (
	"bytes"
	"fmt"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// The strategies here make their lies out of true values.

// tamper alters what it relays, in the same way as every other tamperer.
func tamper(l *liar, s *settings) hooks {
	return hooks{alter: func(q int, u *outgoing) bool {
		if l.impersonates(s, q, &u.Record) && l.lucky(s) {
			l.rewrite(&u.Record, "tampered ")
		}
		return true
	}}
}

// equivocate tells each neighbour something else, in its own name too.
func equivocate(l *liar, s *settings) hooks {
	return hooks{alter: func(q int, u *outgoing) bool {
		if l.covers(s, q, &u.Record) && l.lucky(s) {
			l.rewrite(&u.Record, fmt.Sprintf("for %s: ", l.names.Name(l.view.Neighbours[q])))
		}
		return true
	}}
}

// rewrite puts a prefix on the value that a record carries or authorises.
func (l *liar) rewrite(r *wire.Record, prefix string) {
	altered := func(value []byte) []byte {
		if bytes.HasPrefix(value, []byte(prefix)) {
			return value // a colluder's
		}
		return l.clip(append([]byte(prefix), value...))
	}
	switch short, inline := r.Ticket.Inline(); {
	case r.Kind == wire.Value:
		r.Value = altered(r.Value)
	case r.Kind == wire.Auth && inline:
		r.Ticket = wire.TicketFor(altered(short))
	case r.Kind == wire.Auth:
		r.Ticket = wire.AnyTicket()
	}
}

// replay sends each value that it hears back out, both under its own seq and
// as the source's next.
func replay(l *liar, s *settings) hooks {
	last := map[zones.Node]wire.Record{}
	return hooks{hear: func(_ int, r *wire.Record) {
		before := last[r.Source]
		if r.Kind != wire.Value || r.Seq <= before.Seq || r.Seq >= wire.MaxSeq || bytes.Equal(r.Value, before.Value) {
			return
		}
		old := wire.Record{Kind: wire.Value, Source: r.Source, Seq: r.Seq, Value: bytes.Clone(r.Value)}
		last[r.Source] = old
		asNew := old
		asNew.Seq++
		for q := range l.queues {
			if len(l.queues[q]) < maxQueued && l.impersonates(s, q, r) && l.lucky(s) {
				l.queues[q] = append(l.queues[q], outgoing{Record: old}, outgoing{Record: asNew})
			}
		}
	}}
}
