package protocol

import "github.com/zonecast/zonecast/wire"

// This file tells each neighbour of the windows that credit.go chooses. Every
// link has a pool of its own, so one that never returns anything harms no other.

// A window is how far a neighbour may send ahead in one source's name. Its first
// deep slots keep strays on detours. The neighbour is not told that number.
type window struct{ slots, bytes, deep int }

func (w window) atMost(other window) window {
	return window{min(w.slots, other.slots), min(w.bytes, other.bytes), min(w.deep, other.deep)}
}

func (w window) atLeast(other window) window {
	return window{max(w.slots, other.slots), max(w.bytes, other.bytes), max(w.deep, other.deep)}
}

// from places a window. It stops short of MaxSeq, so that next can always be sent.
func (w window) from(next uint64) span { return span{next, min(next+uint64(w.slots), wire.MaxSeq)} }

// firstWindow is what both ends assume until they are told otherwise.
func (n *Node) firstWindow(l *link) window {
	if l.features&wire.Credit == 0 {
		return window{n.limits.Window, n.limits.WindowBytes, 1}
	}
	return n.guaranteed
}

func (n *Node) sendGrant(st *stream, q int) (sent bool) {
	l, p, wanted := &n.links[q], &st.peers[q], st.account.window
	if l.features&wire.Credit == 0 || l.wentBack || p.told == wanted || p.told != p.granted {
		return false
	}
	if smaller := wanted.atMost(p.granted); smaller.slots < p.granted.slots || smaller.bytes < p.granted.bytes {
		p.told = smaller // records in flight still need the old window
	} else if more := n.credit.cost(wanted) - n.credit.cost(p.granted); l.lent+more <= n.credit.pool {
		p.told, p.granted, l.lent = wanted, wanted, l.lent+more
	} else {
		l.short = true
		return false
	}
	n.sendControl(wire.Record{Kind: wire.Grant, Source: st.source, Slots: p.told.slots, Bytes: p.told.bytes})
	return true
}

func (p *peer) hearGrant(w window) {
	p.returnDue = p.returnDue || w.atMost(p.allowed) != p.allowed
	p.allowed = w
}

// sendReturn answers a smaller window. What was sent may lie beyond it, and a
// lie there would never leave by itself. So the neighbour drops what it has not
// accepted, and this node starts again from its next.
func (n *Node) sendReturn(st *stream, q int) {
	l, p := &n.links[q], &st.peers[q]
	if p.returnDue && n.pay(st, q, ofValues, p.inFlight+2*int(p.unsent-max(p.next, min(st.floor, p.unsent)))) {
		n.sendControl(wire.Record{Kind: wire.Return, Source: st.source})
		l.tracked -= len(p.sizes)
		p.returnDue, p.unsent, p.blocked, p.inFlight, p.sizes = false, p.next, 0, 0, nil
		p.asked = st.open()
	}
}

func (n *Node) hearReturn(st *stream, q int) {
	l, p := &n.links[q], &st.peers[q]
	if p.told == p.granted {
		return
	}
	l.lent -= n.credit.cost(p.granted) - n.credit.cost(p.told)
	p.granted, p.left = p.told, span{}
	st.dropOffers(q)
	if n.dropBeyondWindows(st); l.short {
		l.short = false
		for _, borrower := range n.credit.borrowers {
			n.schedule(borrower, q)
		}
	}
}
