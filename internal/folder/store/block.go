package store

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
)

// Every file is a series of blocks: a header, a body of entries, and the
// body's checksum. The header has a checksum of its own, so that a damaged
// length is not taken for a write that was cut short.
const (
	headerSize = 4 + 8 + sumSize // the body's size, and the seq after its last value
	sumSize    = 4
	maxBody    = 8 << 20
	// pageSize is how much is read back at once, and so a good size for a block.
	pageSize = 16 << 10
	// sectorSize is the least that a disk writes whole or not at all.
	sectorSize = 512
)

func sum(data []byte) uint32 { return crc32.Checksum(data, crc32.MakeTable(crc32.Castagnoli)) }

func beginBlock(buf []byte) []byte { return append(buf, make([]byte, headerSize)...) }

// endBlock completes the block that begins at buf[start].
func endBlock(buf []byte, start int, next uint64) []byte {
	header, body := buf[start:], buf[start+headerSize:]
	binary.BigEndian.PutUint32(header, uint32(len(body)))
	binary.BigEndian.PutUint64(header[4:], next)
	binary.BigEndian.PutUint32(header[12:], sum(header[:12]))
	return binary.BigEndian.AppendUint32(buf, sum(body))
}

// parseHeader returns the size of the whole block that data begins with.
func parseHeader(data []byte) (size int, next uint64, err error) {
	if len(data) < headerSize {
		return 0, 0, errTorn
	}
	if err := verify(data, 0, headerSize-sumSize); err != nil {
		return 0, 0, err
	}
	body := binary.BigEndian.Uint32(data)
	if body == 0 || body > maxBody {
		return 0, 0, errBadEntry
	}
	return headerSize + int(body) + sumSize, binary.BigEndian.Uint64(data[4:]), nil
}

// verify checks data[from:to] against the checksum after it. A crash can leave
// a file longer than what was written to it, so a checksum that gives way to
// zeros, up to the end of the file, is a torn write.
func verify(data []byte, from, to int) error {
	if len(data) < to+sumSize {
		return errTorn
	}
	want := binary.BigEndian.AppendUint32(make([]byte, 0, sumSize), sum(data[from:to]))
	switch {
	case bytes.HasPrefix(data[to:], want):
		return nil
	case bytes.HasPrefix(want, bytes.TrimRight(data[to:], "\x00")):
		return errTorn
	}
	return errBadSum
}

// scan visits the entries of every whole block in data, and returns how many
// bytes those blocks take.
func scan(data []byte, visit func(*entry) error) (whole int, err error) {
	for whole < len(data) {
		size, _, err := parseHeader(data[whole:])
		if err == nil {
			err = verify(data, whole+headerSize, whole+size-sumSize)
		}
		if err == nil {
			err = scanEntries(data[:whole+size-sumSize], whole+headerSize, visit)
		}
		if err != nil {
			return whole, err
		}
		whole += size
	}
	return whole, nil
}

// tornAt reports whether a fault in the block at data[at:] is what a power cut
// leaves of a file's last write: the block is cut short, or one of its sectors
// still holds zeros. A whole block after it shows that it had been synced.
func tornAt(data []byte, at int, fault error) bool {
	end := min(at+headerSize, len(data))
	if size, _, err := parseHeader(data[at:]); err == nil {
		end = min(at+size, len(data))
	}
	for later := end; later < len(data); later++ {
		if size, _, err := parseHeader(data[later:min(later+headerSize, len(data))]); err == nil && verify(data, later+headerSize, later+size-sumSize) == nil {
			return false
		}
	}
	for from := at; from < end && errors.Is(fault, errBadSum); from += sectorSize - from%sectorSize {
		if len(bytes.Trim(data[from:min(from+sectorSize-from%sectorSize, len(data))], "\x00")) == 0 {
			return true
		}
	}
	return errors.Is(fault, errTorn)
}
