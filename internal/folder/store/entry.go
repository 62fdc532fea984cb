package store

import (
	"encoding/binary"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// An entry begins with one of these codes. A block begins with a mark.
const (
	codeMark    = iota // source, floor, and the seq of the next value
	codeReceipt        // the key of the batch that the block holds
	codeValue          // plus the size of the value, whose bytes follow
)

type entry struct {
	code   uint64 // codeValue for a value of any size
	source zones.Node
	floor  uint64
	seq    uint64
	at     uint32 // where the entry begins
	key    Key
}

func appendMark(buf []byte, source zones.Node, floor, seq uint64) []byte {
	buf = binary.AppendUvarint(append(buf, codeMark), uint64(source))
	return binary.AppendUvarint(binary.AppendUvarint(buf, floor), seq)
}

func appendReceipt(buf []byte, key Key) []byte {
	return append(append(buf, codeReceipt), key[:]...)
}

func appendValue(buf, value []byte) []byte {
	return append(binary.AppendUvarint(buf, codeValue+uint64(len(value))), value...)
}

func valueAt(data []byte, at uint32) []byte {
	code, size := binary.Uvarint(data[at:])
	return data[int(at)+size:][:code-codeValue]
}

// scanEntries visits the entries in data[at:].
func scanEntries(data []byte, at int, visit func(*entry) error) error {
	sound := true
	number := func(lowest, highest uint64) uint64 {
		n, size := binary.Uvarint(data[at:])
		if sound = sound && size > 0 && n >= lowest && n <= highest; !sound {
			return 0
		}
		at += size
		return n
	}
	var e entry
	for at < len(data) {
		e.at = uint32(at)
		switch e.code = number(0, codeValue+wire.MaxValue); e.code {
		case codeMark:
			e.source = zones.Node(number(0, zones.MaxNodes-1))
			e.floor = number(1, wire.MaxSeq)
			e.seq = number(e.floor, wire.MaxSeq)
		case codeReceipt:
			copy(e.key[:], data[at:])
			at += len(e.key)
		default:
			at, e.code = at+int(e.code-codeValue), codeValue
		}
		if !sound || at > len(data) || e.seq == 0 {
			return errBadEntry
		}
		if err := visit(&e); err != nil {
			return err
		}
		if e.code == codeValue {
			e.seq++
		}
	}
	return nil
}
