package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"slices"
)

const prefixSize = 4

// ErrMalformed marks what no correct peer would send.
var ErrMalformed = errors.New("malformed frame")

// Heartbeat returns the empty frame, which only shows that its sender lives.
func Heartbeat() []byte { return make([]byte, prefixSize) }

// ReadFrame reads one frame's body into buf, which it grows if need be.
func ReadFrame(r io.Reader, buf []byte) ([]byte, error) {
	buf = slices.Grow(buf[:0], prefixSize)[:prefixSize]
	if _, err := io.ReadFull(r, buf); err != nil {
		return nil, err
	}
	size := binary.BigEndian.Uint32(buf)
	if size > maxFrame {
		return nil, fmt.Errorf("%w: %d bytes is over the limit of %d", ErrMalformed, size, maxFrame)
	}
	buf = slices.Grow(buf[:0], int(size))[:size]
	_, err := io.ReadFull(r, buf)
	return buf, err
}

// Body returns a frame that a [Writer] made, without its length.
func Body(frame []byte) []byte { return frame[min(len(frame), prefixSize):] }

func beginFrame(buf []byte) []byte { return append(buf[:0], make([]byte, prefixSize)...) }

func endFrame(frame []byte) []byte {
	binary.BigEndian.PutUint32(frame, uint32(len(frame)-prefixSize))
	return frame
}
