package wire

import (
	"encoding/binary"
	"fmt"

	"github.com/zonecast/zonecast/zones"
)

// A Reader takes records from a frame's body, without allocating.
type Reader struct {
	// Record is what Next last read. Its slices point into the frame, and
	// the fields that its kind does not use hold no meaning.
	Record Record

	rest []byte
	err  error
}

// NewReader reads the records of body.
func NewReader(body []byte) Reader { return Reader{rest: body} }

// Err returns the [ErrMalformed] that stopped Next, if one did.
func (r *Reader) Err() error { return r.err }

// Next reads a record, and reports whether there was a well-formed one.
func (r *Reader) Next() bool {
	if len(r.rest) == 0 {
		return false
	}
	tag := r.byte()
	switch kind := Kind(tag &^ wide); {
	case tag&follows != 0:
		r.follow(Kind(tag &^ follows))
	case tag&wide != 0 && (kind == Auth || kind == Floor):
		r.address(kind, maxWideZones)
	default:
		r.address(Kind(tag), maxZones)
	}
	switch r.Record.Kind {
	case Value:
		r.Record.Value = r.take(r.number(0, MaxValue))
	case Auth:
		r.ticket()
	}
	return r.err == nil
}

func (r *Reader) follow(kind Kind) {
	if kind != r.Record.Kind || (kind != Value && kind != Auth) || r.Record.Seq == MaxSeq {
		r.fail("a record follows none of its kind")
	}
	r.Record.Seq++
}

func (r *Reader) address(kind Kind, zoneBytes uint64) {
	rec := &r.Record
	switch rec.Kind = kind; kind {
	case Value:
		rec.Source, rec.Seq = r.source(), r.seq()
	case Auth:
		rec.Source, rec.Seq, rec.Zones = r.source(), r.seq(), r.take(r.number(0, zoneBytes))
	case Have:
		rec.Source, rec.Seq = r.source(), r.seq()
		rec.Floor = r.number(1, rec.Seq)
	case Floor:
		rec.Source, rec.Floor, rec.Zones = r.source(), r.seq(), r.take(r.number(0, zoneBytes))
	case Ready:
	case Grant:
		rec.Source, rec.Slots, rec.Bytes = r.source(), int(r.number(1, maxGrant)), int(r.number(1, maxGrant))
	case Return:
		rec.Source = r.source()
	case Again, Sure, Holds:
		rec.Source, rec.Seq = r.source(), r.seq()
	case Want, Cut:
		rec.Source, rec.Lane, rec.Hops = r.source(), int(r.number(0, zones.MaxDetours-1)), int(r.number(0, MaxHops))
	default:
		r.fail("a record is of no known kind")
	}
}

func (r *Reader) ticket() {
	t := &r.Record.Ticket
	if *t = (Ticket{form: r.byte()}); t.form > formAny {
		r.fail("a ticket is of no known form")
	}
	copy(t.bytes[:], r.take(uint64(len(t.body()))))
}

func (r *Reader) source() zones.Node { return zones.Node(r.number(0, zones.MaxNodes-1)) }
func (r *Reader) seq() uint64        { return r.number(1, MaxSeq) }

func (r *Reader) number(lowest, highest uint64) uint64 {
	n, size := binary.Uvarint(r.rest)
	if size <= 0 || n < lowest || n > highest {
		r.fail("a number is cut short or out of range")
		return 0
	}
	r.rest = r.rest[size:]
	return n
}

func (r *Reader) byte() byte {
	if b := r.take(1); len(b) == 1 {
		return b[0]
	}
	return 0
}

func (r *Reader) take(size uint64) (taken []byte) {
	if size > uint64(len(r.rest)) {
		r.fail("a record is cut short")
		return nil
	}
	taken, r.rest = r.rest[:size:size], r.rest[size:]
	return taken
}

func (r *Reader) fail(why string) {
	if r.rest = nil; r.err == nil {
		r.err = fmt.Errorf("%w: %s", ErrMalformed, why)
	}
}
