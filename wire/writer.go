package wire

import (
	"bytes"
	"encoding/binary"

	"github.com/zonecast/zonecast/zones"
)

// fullFrame keeps a frame of small records within one Noise message, and
// leaves room below maxFrame for one more record of any size and a Have.
const fullFrame = 56 << 10

// A Writer packs records into one frame.
type Writer struct {
	frame []byte

	// The record that would follow the last one.
	kind   Kind
	source zones.Node
	seq    uint64
	zones  []byte
}

// Begin starts a frame in buf.
func (w *Writer) Begin(buf []byte) { w.frame, w.kind = beginFrame(buf), 0 }

// Full reports that the frame should be ended.
func (w *Writer) Full() bool { return len(w.frame) >= fullFrame }

// End returns the frame with its length, or no bytes if it holds no record.
func (w *Writer) End() []byte {
	if len(w.frame) == prefixSize {
		return w.frame[:0]
	}
	return endFrame(w.frame)
}

// Value adds a record of that kind.
func (w *Writer) Value(source zones.Node, seq uint64, value []byte) {
	w.address(Value, source, seq, true)
	w.bytes(value)
}

// Auth adds a record of that kind.
func (w *Writer) Auth(source zones.Node, seq uint64, ticket *Ticket, zoneBits []byte) {
	if tag := len(w.frame); !w.address(Auth, source, seq, bytes.Equal(zoneBits, w.zones)) {
		w.zones = append(w.zones[:0], zoneBits...)
		w.zoneBits(tag, zoneBits)
	}
	w.frame = append(append(w.frame, ticket.form), ticket.body()...)
}

// Have adds a record of that kind.
func (w *Writer) Have(source zones.Node, next, floor uint64) {
	w.address(Have, source, next, false)
	w.frame = binary.AppendUvarint(w.frame, floor)
}

// Floor adds a record of that kind.
func (w *Writer) Floor(source zones.Node, floor uint64, zoneBits []byte) {
	tag := len(w.frame)
	w.address(Floor, source, floor, false)
	w.zoneBits(tag, zoneBits)
}

// Ready adds a record of that kind.
func (w *Writer) Ready() { w.numbers(Ready) }

// Record adds a record of any kind.
func (w *Writer) Record(r *Record) {
	switch r.Kind {
	case Value:
		w.Value(r.Source, r.Seq, r.Value)
	case Auth:
		w.Auth(r.Source, r.Seq, &r.Ticket, r.Zones)
	case Have:
		w.Have(r.Source, r.Seq, r.Floor)
	case Floor:
		w.Floor(r.Source, r.Floor, r.Zones)
	case Ready:
		w.Ready()
	case Grant:
		w.numbers(Grant, uint64(r.Source), uint64(r.Slots), uint64(r.Bytes))
	case Return:
		w.numbers(Return, uint64(r.Source))
	case Again, Sure, Holds:
		w.numbers(r.Kind, uint64(r.Source), r.Seq)
	case Want, Cut:
		w.numbers(r.Kind, uint64(r.Source), uint64(r.Lane), uint64(r.Hops))
	}
}

func (w *Writer) numbers(kind Kind, fields ...uint64) {
	w.frame, w.kind = append(w.frame, byte(kind)), kind
	for _, field := range fields {
		w.frame = binary.AppendUvarint(w.frame, field)
	}
}

func (w *Writer) zoneBits(tag int, bits []byte) {
	if w.bytes(bits); len(bits) > maxZones {
		w.frame[tag] |= wide
	}
}

func (w *Writer) address(kind Kind, source zones.Node, seq uint64, mayFollow bool) (followed bool) {
	followed = mayFollow && kind == w.kind && source == w.source && seq == w.seq
	w.kind, w.source, w.seq = kind, source, seq+1
	if followed {
		w.frame = append(w.frame, byte(kind)|follows)
		return true
	}
	w.frame = append(w.frame, byte(kind))
	w.frame = binary.AppendUvarint(w.frame, uint64(source))
	w.frame = binary.AppendUvarint(w.frame, seq)
	return false
}

func (w *Writer) bytes(b []byte) {
	w.frame = append(binary.AppendUvarint(w.frame, uint64(len(b))), b...)
}
