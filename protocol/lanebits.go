package protocol

import (
	"bytes"
	"slices"

	"github.com/zonecast/zonecast/wire"
)

// laneBits translates between a node's lanes and the bits of one link's
// records. The last set in each direction is kept, as a run mostly repeats it.
type laneBits struct {
	lanes []int    // for each bit, or noLane
	bits  []uint16 // for each lane that the link carries

	in  heard
	out struct {
		lanes laneSet
		bits  []byte
	}
}

// heard is the lanes of a record.
type heard struct {
	bits   []byte
	named  laneSet // the sender knows of these
	joined laneSet // with those that this node has joined to them
}

func newLaneBits(lanes []int, all int) laneBits {
	t := laneBits{lanes: lanes, bits: make([]uint16, all)}
	for bit, lane := range lanes {
		if lane != noLane {
			t.bits[lane] = uint16(bit)
		}
	}
	words := wordsFor(all)
	t.in.named, t.in.joined, t.out.lanes = make(laneSet, words), make(laneSet, words), make(laneSet, words)
	return t
}

func (t *laneBits) forgetLast() {
	t.in.bits = t.in.bits[:0]
	clear(t.in.named)
	clear(t.in.joined)
}

// fromWire is the paper's border check: a neighbour speaks only for the lanes
// that its link carries. Any other bit is ignored.
func (n *Node) fromWire(l *link, bits []byte) *heard {
	if !bytes.Equal(bits, l.in.bits) {
		l.forgetLast()
		l.in.bits = append(l.in.bits, bits...)
		lanes := l.lanes
		if l.features&wire.Detours == 0 {
			lanes = l.borders
		}
		for i, b := range bits {
			for bit := range (laneSet{uint64(b)}).all() {
				if bit += 8 * i; bit < len(lanes) && lanes[bit] != noLane {
					l.in.named.add(lanes[bit])
				}
			}
		}
		copy(l.in.joined, l.in.named)
		n.detours.addJoined(l.in.joined)
	}
	return &l.in
}

func (t *laneBits) toWire(lanes laneSet) []byte {
	if !slices.Equal(lanes, t.out.lanes) {
		copy(t.out.lanes, lanes)
		t.out.bits = t.out.bits[:0]
		for lane := range lanes.all() {
			bit := int(t.bits[lane])
			for len(t.out.bits) <= bit/8 {
				t.out.bits = append(t.out.bits, 0)
			}
			t.out.bits[bit/8] |= 1 << (bit % 8)
		}
	}
	return t.out.bits
}
