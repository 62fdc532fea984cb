package link

import (
	"bytes"
	"testing"

	"github.com/zonecast/zonecast/wire"
)

func parts(frame []byte) (sent [][]byte) {
	_ = split(frame, func(part []byte) error {
		sent = append(sent, bytes.Clone(part))
		return nil
	})
	return sent
}

func TestSplittingKeepsEveryRecordInOrder(t *testing.T) {
	var w wire.Writer
	w.Begin(nil)
	for seq := uint64(1); !w.Full(); seq++ {
		if w.Value(3, seq, bytes.Repeat([]byte{byte(seq)}, int(seq))); seq%50 == 0 {
			w.Have(4, seq, 1)
		}
	}
	whole := w.End()

	var joined wire.Writer
	joined.Begin(nil)
	for _, part := range parts(whole) {
		if len(part) > smallFrame+400 || !wellFormed(part) {
			t.Fatalf("a part has %d bytes", len(part))
		}
		for r := wire.NewReader(wire.Body(part)); r.Next(); {
			joined.Record(&r.Record)
		}
	}
	if !bytes.Equal(joined.End(), whole) {
		t.Error("the records have changed")
	}

	for _, spoilt := range [][]byte{whole[:len(whole)-1], append([]byte{0xff}, whole[1:]...)} {
		for _, part := range parts(spoilt) {
			if !bytes.Equal(part, spoilt) {
				t.Fatal("a malformed frame was mended")
			}
		}
	}
}
