package byzantine

import (
	"encoding/binary"
	"errors"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// The strategies here attack the link itself.

// stall stops reading, but keeps the link alive.
func stall(l *liar, s *settings) hooks {
	stalled := make([]bool, len(l.view.Neighbours))
	return hooks{
		open:    func(q int) { stalled[q] = l.aimsAt(s, q) && l.lucky(s) },
		stalled: func(q int) bool { return stalled[q] },
	}
}

var errFlap = errors.New("dropped on purpose")

func flap(l *liar, s *settings) hooks {
	tick := l.ticker(s)
	return hooks{open: tick.restart, corrupt: func(q int, frame []byte) ([]byte, error) {
		if tick.fires(q) {
			return nil, errFlap
		}
		return frame, nil
	}}
}

func garbage(l *liar, s *settings) hooks {
	tick := l.ticker(s)
	return hooks{open: tick.restart, corrupt: func(q int, frame []byte) ([]byte, error) {
		if tick.fires(q) {
			return l.malformed(frame), nil
		}
		return frame, nil
	}}
}

// malformed returns a frame that breaks the wire's rules in one of six ways.
func (l *liar) malformed(buf []byte) []byte {
	var w wire.Writer
	w.Begin(buf)
	switch l.random.IntN(6) {
	case 0:
		return binary.BigEndian.AppendUint32(buf[:0], l.random.Uint32()|1<<31)
	case 1:
		noise := binary.BigEndian.AppendUint32(buf[:0], 64)
		for range 8 {
			noise = binary.BigEndian.AppendUint64(noise, l.random.Uint64())
		}
		return noise
	case 2:
		w.Value(zones.Node(l.view.Nodes), 1, nil)
	case 3:
		w.Value(0, 1, make([]byte, l.limits.MaxValue+1))
	case 4:
		w.Record(&wire.Record{Kind: wire.Want, Hops: wire.MaxHops + 1})
	default:
		w.Have(0, 1, 2)
	}
	return w.End()
}
