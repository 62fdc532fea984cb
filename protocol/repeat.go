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

// An allowance is in bytes. Values have their own, as their debts can be so large.
type allowance struct{ values, slots int64 }

func (a *allowance) earn(bytes int) { a.values, a.slots = a.values+int64(bytes), a.slots+int64(bytes) }

func (a *allowance) wait(passed time.Duration) {
	free := int64(passed / perFreeByte)
	a.values, a.slots = max(a.values, min(a.values+free, 0)), max(a.slots, min(a.slots+free, 0))
}

// pay allows one debt. Otherwise it has the stream tried later.
func (n *Node) pay(st *stream, from *int64, bytes int) bool {
	if bytes > 0 && *from < 0 {
		n.holdBack(st)
		return false
	}
	*from -= int64(bytes)
	return true
}

// repeatSlots has the slots that neighbour q has asked for sent again.
func (n *Node) repeatSlots(st *stream, q int) {
	l, p := &n.links[q], &st.peers[q]
	for seq, s := range st.slots(p.asked) {
		if s.repeated.has(q) && !n.pay(st, &l.allowance.slots, s.tickets()*(wire.MaxInline+len(l.lanes)/8)) {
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
