package wire_test

import (
	"bytes"
	"crypto/sha256"
	"testing"

	"github.com/zonecast/zonecast/wire"
)

func TestATicketIsItsValueUpTo32BytesAndThenItsDigest(t *testing.T) {
	value := bytes.Repeat([]byte("a"), 33)
	digest := sha256.Sum256(value)
	for _, c := range []struct {
		ticket wire.Ticket
		form   byte
		body   []byte
	}{
		{wire.TicketFor(nil), 0, nil},
		{wire.TicketFor(value[:32]), 32, value[:32]},
		{wire.TicketFor(value), 33, digest[:]},
		{wire.AnyTicket(), 34, nil},
	} {
		got := wire.Body(encode([]wire.Record{{Kind: wire.Auth, Seq: 1, Ticket: c.ticket}}))
		if want := append([]byte{2, 0, 1, 0, c.form}, c.body...); !bytes.Equal(got, want) {
			t.Errorf("wrote %x, want %x", got, want)
		}
		inline, ok := c.ticket.Inline()
		if ok != (c.form <= 32) || ok && !bytes.Equal(inline, c.body) || c.ticket.IsAny() != (c.form == 34) {
			t.Errorf("form %d: inline is %x, %v, and any is %v", c.form, inline, ok, c.ticket.IsAny())
		}
	}
}

// A peer without Detours closes the link on a wide record.
func TestOnlyMoreThan128BytesOfZonesMakeARecordWide(t *testing.T) {
	for size, wide := range map[int]byte{128: 0, 129: 0x40} {
		for _, kind := range []wire.Kind{wire.Auth, wire.Floor} {
			body := wire.Body(encode([]wire.Record{{Kind: kind, Seq: 1, Floor: 1, Zones: make([]byte, size)}}))
			if want := byte(kind) | wide; body[0] != want {
				t.Errorf("with %d bytes of zones the tag is %02x, want %02x", size, body[0], want)
			}
		}
	}
}

func TestEachFrameStartsAfresh(t *testing.T) {
	var w wire.Writer
	var frame []byte
	for seq := range byte(3) {
		w.Begin(frame)
		w.Value(9, uint64(seq+1), nil)
		if frame = w.End(); !bytes.Equal(frame, []byte{0, 0, 0, 4, 1, 9, seq + 1, 0}) {
			t.Errorf("frame %d is %x", seq+1, frame)
		}
	}
	if w.Begin(frame); len(w.End()) != 0 {
		t.Errorf("a frame of no records is %x", w.End())
	}
}

func TestAppendingToAValueLeavesTheNextRecordAlone(t *testing.T) {
	r := wire.NewReader(unhex(t, "01 00 01 01 61  05"))
	r.Next()
	_ = append(r.Record.Value, 0)
	if !r.Next() || r.Record.Kind != wire.Ready {
		t.Errorf("read %+v, %v", r.Record, r.Err())
	}
}

func TestEachFeatureKeepsItsBit(t *testing.T) {
	for feature, bit := range map[wire.Features]byte{wire.Credit: 0x01, wire.Detours: 0x02, wire.Wiped: 0x40, wire.InPieces: 0x80} {
		body, err := wire.ReadFrame(bytes.NewReader(wire.Hello{}.FrameWith(feature)), nil)
		if err != nil || len(body) != 62 || body[61] != bit || wire.FeaturesOf(body) != feature {
			t.Errorf("bit %02x: the hello is %x, %v", bit, body, err)
		}
	}
}
