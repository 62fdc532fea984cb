package link

import (
	"encoding/binary"

	"github.com/zonecast/zonecast/wire"
)

// A frame is of no use until it has arrived whole, and a full one takes most of a
// minute on a radio. So a session splits the first of its large frames. However
// slow the link, and however soon it breaks again, some records then get through.
const (
	smallFrame = 2 << 10
	splitBytes = 64 << 10
)

// split sends the records of a frame in frames of about smallFrame. What is not
// one well-formed frame goes as it is: a Byzantine strategy meant it so.
func split(frame []byte, send func([]byte) error) error {
	if !wellFormed(frame) {
		return send(frame)
	}
	var w wire.Writer
	w.Begin(nil)
	for r := wire.NewReader(wire.Body(frame)); r.Next(); {
		if part := w.End(); len(part) >= smallFrame {
			if err := send(part); err != nil {
				return err
			}
			w.Begin(part)
		}
		w.Record(&r.Record)
	}
	return send(w.End())
}

func wellFormed(frame []byte) bool {
	body := wire.Body(frame)
	r := wire.NewReader(body)
	for r.Next() {
	}
	return r.Err() == nil && len(body) > 0 && binary.BigEndian.Uint32(frame) == uint32(len(body))
}
