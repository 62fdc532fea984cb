package protocol

import (
	"cmp"
	"errors"
	"time"

	"github.com/zonecast/zonecast/wire"
)

// A node says each thing once in a conversation, unless the neighbour asks for it
// again, which takes only a few bytes. A slot may be asked for once. Any further
// repeat is paid for with the bytes that the neighbour has sent, and half of
// those sent to it. So repeats can never be much more than the rest.

// A neighbour that overdraws is told nothing for a while, and then its link is
// closed. The next conversation says everything anyway, so a correct one loses nothing.
const overdrawnPause = time.Minute

var errRepeats = errors.New("it keeps repeating itself, or asking for what it has been sent")

func (n *Node) overdraw(l *link) { l.closeAt = cmp.Or(l.closeAt, n.now+overdrawnPause) }

func (n *Node) payForRepeat(l *link, bytes int) {
	if bytes > 0 && l.allowance < 0 {
		n.overdraw(l)
	}
	l.allowance -= int64(bytes)
}

// mayName counts the lanes that a neighbour names for a slot's strays, as each
// takes a search. A correct one names a lane once, and again when it is asked.
func (n *Node) mayName(l *link, named *uint16, more, lanes int) bool {
	const times = 3
	if int(*named)+more > times*lanes {
		n.overdraw(l)
		return false
	}
	*named += uint16(more)
	return true
}

// repeatSlots has the authorisations of some slots sent to neighbour q again.
func (n *Node) repeatSlots(st *stream, q int, slots span) {
	l, records := &n.links[q], 0
	for seq, s := range st.slots(slots) {
		if s.repeated.has(q) {
			records += claimsForTickets + 1
			if s.strays != nil {
				records += len(s.strays.tickets)
			}
		}
		s.repeated.add(q)
		clear(s.known(q))
		st.peers[q].owed.cover(span{seq, seq + 1})
	}
	n.payForRepeat(l, records*(wire.MaxInline+len(l.lanes)/8))
}
