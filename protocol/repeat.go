package protocol

import (
	"time"

	"github.com/zonecast/zonecast/wire"
)

// A node says each thing once in a conversation, unless the neighbour asks for it
// again, which takes only a few bytes. A slot may be asked for once. Any other
// repeat waits for an allowance, which grows by the bytes that the neighbour sends,
// and by half of those sent to it. So repeats can never be much more than the rest.
// Nothing is refused, since a liar elsewhere can make a correct neighbour ask.

// perFreeByte pays off a debt in the end, however quiet the link.
const perFreeByte = time.Millisecond

// An allowance pays for one kind of repeat on one link. Values have their own, as
// their debts can be so large.
type allowance struct {
	bytes   int64
	waiting []*stream // each once, and each for one repeat a turn
}

// A repeat is the kind that an allowance pays for.
type repeat int

const (
	ofValues repeat = iota
	ofSlots
	repeats
)

func (l *link) earn(bytes int) {
	for kind := range repeats {
		l.allowances[kind].bytes += int64(bytes)
	}
}

func (l *link) forgive(from, to time.Duration) {
	for kind := range repeats {
		a := &l.allowances[kind]
		a.bytes = max(a.bytes, min(a.bytes+int64(to/perFreeByte-from/perFreeByte), 0))
	}
}

// pay allows one debt. Otherwise the stream waits its turn.
func (n *Node) pay(st *stream, q int, kind repeat, bytes int) bool {
	a, waits := &n.links[q].allowances[kind], &st.peers[q].waits[kind]
	if bytes > 0 && a.bytes < 0 {
		if !*waits {
			*waits, a.waiting = true, append(a.waiting, st)
		}
		return false
	}
	a.bytes -= int64(bytes)
	return true
}

// sendRepeats gives the waiting streams their turns, for as long as there is no debt.
func (n *Node) sendRepeats(q int) {
	for kind := range repeats {
		for a := &n.links[q].allowances[kind]; a.bytes >= 0 && len(a.waiting) > 0 && !n.writer.Full(); {
			st := a.waiting[0]
			if a.waiting, st.peers[q].waits[kind] = a.waiting[1:], false; kind == ofValues {
				n.sendReturn(st, q)
			} else {
				n.repeatSlots(st, q)
			}
			n.schedule(st, q)
		}
	}
}

// repeatSlots has the slots that neighbour q has asked for sent again.
func (n *Node) repeatSlots(st *stream, q int) {
	l, p := &n.links[q], &st.peers[q]
	for seq, s := range st.slots(p.asked) {
		if s.repeated.has(q) && !n.pay(st, q, ofSlots, s.tickets()*(wire.MaxInline+len(l.lanes)/8)) {
			p.asked.from = seq
			return
		}
		s.repeated.add(q)
		clear(s.known(q))
		p.owed.cover(span{seq, seq + 1})
	}
	p.asked = span{}
}

// tickets is the most that a slot can have to send.
func (s *slot) tickets() int {
	if s.strays == nil {
		return claimsForTickets + 1
	}
	return claimsForTickets + 1 + len(s.strays.tickets)
}
