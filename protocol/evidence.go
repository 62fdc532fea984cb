package protocol

import (
	"bytes"

	"github.com/zonecast/zonecast/zones"
)

// An Incident is something from a neighbour that a mesh with no liar never
// shows. It does not say who lied: the neighbour may only have been fooled, or
// this node may.
type Incident struct {
	Kind   IncidentKind
	Link   int
	Source zones.Node
	Seq    uint64
	// Offered and Accepted are set as far as they are known, and are valid
	// only during the call that reports them.
	Offered, Accepted []byte
}

// An IncidentKind says what the neighbour did.
type IncidentKind uint8

const (
	// ConflictingValue is an offer of another value than the one accepted.
	ConflictingValue IncidentKind = iota
	// ConflictingAuth is an authorisation for another value than the one
	// accepted. Correct nodes pass such on, so it only shows a liar nearby.
	ConflictingAuth
	// Overrun is a record beyond the neighbour's window.
	Overrun
)

// Observe has every incident reported, from within Receive and Tick. A liar
// can cause one with each record, so the observer must bound what it keeps.
func (n *Node) Observe(observer func(Incident)) { n.observer = observer }

// Claim returns how far a neighbour says that it has got with a source, in
// their latest conversation.
func (n *Node) Claim(q int, source zones.Node) (floor, next uint64) {
	if st := n.streams[source]; st != nil {
		return st.peers[q].floor, st.peers[q].next
	}
	return 1, 1
}

// Unsent counts the accepted values of a source that a neighbour lacks and has
// not been sent, as when it gives no room in its window back.
func (n *Node) Unsent(q int, source zones.Node) uint64 {
	st := n.streams[source]
	if st == nil || n.links[q].neighbour == source {
		return 0
	}
	return st.next - min(st.next, st.peers[q].unsent)
}

// reportRivals is for the claims that lose slot next to the accepted one.
func (n *Node) reportRivals(st *stream, accepted *claim) {
	s := st.slot(st.next)
	if s.first.other == nil || n.observer == nil {
		return
	}
	for c := &s.first; c != nil; c = c.other {
		if c == accepted || c.ticket == accepted.ticket {
			continue
		}
		for q := range (c.from | c.backers).all() {
			kind := ConflictingAuth
			if c.from.has(q) {
				kind = ConflictingValue
			}
			n.observer(Incident{kind, q, st.source, st.next, c.value(), accepted.value()})
		}
	}
}

// compareLate is for a value whose seq is already accepted. It looks back only
// one window, so that a neighbour cannot keep the disk busy.
func (n *Node) compareLate(st *stream, q int, seq uint64, value []byte) {
	if n.observer == nil || seq < st.floor || st.next-seq > uint64(st.peers[q].granted.slots) {
		return
	}
	if accepted, readable := n.log.Value(st.source, seq); readable && !bytes.Equal(value, accepted) {
		n.observer(Incident{ConflictingValue, q, st.source, seq, value, accepted})
	}
}

func (n *Node) reportOverrun(st *stream, q int, seq uint64) {
	if n.observer != nil {
		n.observer(Incident{Kind: Overrun, Link: q, Source: st.source, Seq: seq})
	}
}
