package wire_test

import (
	"bytes"
	"encoding/binary"
	"errors"
	"io"
	"slices"
	"testing"

	"github.com/zonecast/zonecast/wire"
)

// The figures in this file are those of docs/wire.md and docs/limits.md. They
// are spelt out, so that a change to the package's constants is noticed.

func TestEachFieldIsReadUpToItsLimitsAndNoFurther(t *testing.T) {
	const lastNode, lastSeq = 4_000_000 - 1, 1<<53 - 1
	for _, c := range []struct {
		field, before, after string
		lowest, highest      uint64
		isLength             bool
	}{
		{"a source", "07", "", 0, lastNode, false},
		{"the seq of a VALUE", "01 00", "00", 1, lastSeq, false},
		{"a value", "01 00 01", "", 0, 64 << 10, true},
		{"the seq of an AUTH", "02 00", "00 22", 1, lastSeq, false},
		{"the zones of an AUTH", "02 00 01", "22", 0, 128, true},
		{"the zones of a wide AUTH", "42 00 01", "22", 0, 2176, true},
		{"the next of a HAVE", "03 00", "01", 1, lastSeq, false},
		{"the floor of a HAVE", "03 00 05", "", 1, 5, false},
		{"the floor of a FLOOR", "04 00", "00", 1, lastSeq, false},
		{"the zones of a FLOOR", "04 00 01", "", 0, 128, true},
		{"the zones of a wide FLOOR", "44 00 01", "", 0, 2176, true},
		{"the slots of a GRANT", "06 00", "01", 1, 1 << 28, false},
		{"the bytes of a GRANT", "06 00 01", "", 1, 1 << 28, false},
		{"the seq of an AGAIN", "08 00", "", 1, lastSeq, false},
		{"the detour of a WANT", "09 00", "01", 0, 16384 - 1, false},
		{"the hops of a WANT", "09 00 00", "", 0, 127, false},
	} {
		for n, allowed := range map[uint64]bool{c.lowest - 1: false, c.lowest: true, c.highest: true, c.highest + 1: false} {
			body := binary.AppendUvarint(unhex(t, c.before), n)
			if c.isLength {
				body = append(body, make([]byte, min(n, c.highest+1))...)
			}
			records, err := decode(append(body, unhex(t, c.after)...))
			if (len(records) == 1) != allowed || errors.Is(err, wire.ErrMalformed) == allowed {
				t.Errorf("%s at %d: %d records, %v", c.field, n, len(records), err)
			}
		}
	}
}

func TestARecordCutAnywhereIsRefused(t *testing.T) {
	for _, record := range []string{
		"01 8001 01 00", "01 00 01 02 6f6b", "02 00 01 01 ff 00", "02 00 01 00 02 6f6b",
		"03 00 01 01", "04 00 01 00", "06 00 01 01", "07 00", "08 00 01", "09 00 00 00",
	} {
		body := unhex(t, record)
		for size := 1; size <= len(body); size++ {
			if _, err := decode(body[:size]); errors.Is(err, wire.ErrMalformed) == (size == len(body)) {
				t.Errorf("%d bytes of %s: %v", size, record, err)
			}
		}
	}
}

func TestNothingIsReadAfterAMalformedRecord(t *testing.T) {
	for name, body := range map[string]string{
		"tag 0":                 "00",
		"a wide VALUE":          "41 00 01 00",
		"a follower of no kind": "80",
		"a number over 64 bits": "07 ffffffffffffffffff7f",
	} {
		r := wire.NewReader(unhex(t, body+"05 05"))
		if first := r.Next(); first || r.Next() || !errors.Is(r.Err(), wire.ErrMalformed) || r.Record.Kind == wire.Ready {
			t.Errorf("%s: read %+v, %v", name, r.Record, r.Err())
		}
	}
}

func TestARecordMayFollowOnlyItsOwnKind(t *testing.T) {
	// A zero byte is both an empty value and its ticket.
	for first, follower := range map[string]byte{"01 00 01 00": 0x81, "02 00 01 00 00": 0x82, "03 00 01 01": 0} {
		for tag := byte(0x80); tag != 0; tag++ {
			if records, _ := decode(append(unhex(t, first), tag, 0)); (len(records) > 1) != (tag == follower) {
				t.Errorf("%s and then %02x: read %+v", first, tag, records)
			}
		}
	}
}

func TestAFrameIsReadWholeUpTo128KiB(t *testing.T) {
	largest := append(unhex(t, "00020000"), bytes.Repeat([]byte{5}, 128<<10)...)
	stream := bytes.NewReader(slices.Concat(wire.Heartbeat(), largest, unhex(t, "00000002 05")))
	for _, want := range [][]byte{nil, largest[4:]} {
		if body, err := wire.ReadFrame(stream, nil); err != nil || !bytes.Equal(body, want) {
			t.Errorf("read %d bytes of %d: %v", len(body), len(want), err)
		}
	}
	for _, cut := range []io.Reader{stream, bytes.NewReader([]byte{0, 0, 0})} {
		if _, err := wire.ReadFrame(cut, nil); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("a frame cut short: %v", err)
		}
	}
}

func TestAFrameThatIsNotFullHasRoomForAnyRecordAndAHave(t *testing.T) {
	const noiseMessage = 65535
	var w wire.Writer
	small := 0
	for w.Begin(nil); !w.Full() && small < noiseMessage; small++ {
		w.Ready()
	}
	if small < noiseMessage/2 || len(w.End()) > noiseMessage {
		t.Errorf("a frame is full at %d bytes", small)
	}
	w.Value(0, wire.MaxSeq, make([]byte, wire.MaxValue))
	w.Have(0, wire.MaxSeq, wire.MaxSeq)
	if _, err := wire.ReadFrame(bytes.NewReader(w.End()), nil); err != nil {
		t.Error(err)
	}
}
