package protocol

import (
	"bytes"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// A link is the conversation with one neighbour.
type link struct {
	neighbour zones.Node
	shared    zoneSet // the borders that hold both ends
	order     []int   // those zones, as the wire numbers them

	open       bool
	heardReady bool
	saidReady  bool
	unnamed    int       // streams at the head of due that Ready must wait for
	due        []*stream // those that may have something to say, each once

	in, out translation
}

// A translation is one set of zones in both forms. The last one in each
// direction is kept, as a run of records mostly repeats it.
type translation struct {
	set  zoneSet
	bits []byte
}

func (n *Node) newLink(neighbour zones.Node) link {
	l := link{neighbour: neighbour, in: translation{set: n.noZones()}, out: translation{set: n.noZones()}}
	l.shared = n.zonesWhere(func(z zones.Zone) bool { return z.OnBorder(neighbour) })
	l.order = slices.Collect(l.shared.all())
	return l
}

// fromWire is the paper's border check: a neighbour speaks only for the zones
// whose border holds both ends. Any other bit is ignored.
func (l *link) fromWire(bits []byte) zoneSet {
	if !bytes.Equal(bits, l.in.bits) {
		l.in.bits = append(l.in.bits[:0], bits...)
		clear(l.in.set)
		for i, z := range l.order[:min(len(l.order), 8*len(bits))] {
			l.in.set[z/64] |= uint64(bits[i/8]>>(i%8)&1) << (z % 64)
		}
	}
	return l.in.set
}

func (l *link) toWire(set zoneSet) []byte {
	if !slices.Equal(set, l.out.set) {
		copy(l.out.set, set)
		l.out.bits = append(l.out.bits[:0], make([]byte, (len(l.order)+7)/8)...)
		for i, z := range l.order {
			l.out.bits[i/8] |= byte(set[z/64]>>(z%64)&1) << (i % 8)
		}
	}
	return l.out.bits
}

// Open implements [Endpoint]. The neighbour may have restarted, so all that
// was known of it is forgotten. Restart, partition and late start are this
// one case.
func (n *Node) Open(q int) {
	l := &n.links[q]
	l.open, l.heardReady, l.saidReady = true, false, false
	l.due, l.unnamed = nil, len(n.inOrder)
	for _, st := range n.inOrder {
		st.forget(q)
		n.schedule(st, q)
	}
}

// Close implements [Endpoint].
func (n *Node) Close(q int) { n.links[q].open = false }

// Listening implements [Endpoint]. A correct node always reads.
func (n *Node) Listening(int) bool { return true }

func (n *Node) schedule(st *stream, q int) {
	if l, p := &n.links[q], &st.peers[q]; l.open && !p.due {
		l.due, p.due = append(l.due, st), true
	}
}
