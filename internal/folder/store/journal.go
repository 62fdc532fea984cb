package store

import (
	"os"

	"github.com/zonecast/zonecast/internal/sys/rawio"
)

const (
	journalName = "journal"
	// journalSize bounds the file, and with it the values held in memory.
	journalSize = 2 << 20
)

// The journal holds every source's newest values, in the order accepted. Its
// image in memory is what they are sent from.
type journal struct {
	file     file
	image    []byte
	previous []byte // the image before the last checkpoint, for readers a little behind
	sealed   int    // how much of the image is whole blocks
	written  int
	marked   *stream // whose values the open block is taking
}

func (j *journal) full() bool { return len(j.image) >= journalSize }

func (j *journal) addMark(st *stream) {
	if len(j.image) == j.sealed {
		j.image = beginBlock(j.image)
	}
	j.image, j.marked = appendMark(j.image, st.source, st.floor, st.next), st
}

func (j *journal) addValue(st *stream, value []byte) (at uint32) {
	if len(j.image) > journalSize/32 && cap(j.image) < journalSize {
		// A busy node will fill it, and growing by steps would touch five times the memory.
		j.image = append(make([]byte, 0, journalSize+journalSize/2), j.image...)
	}
	if j.marked != st {
		j.addMark(st)
	}
	at, j.image = uint32(len(j.image)), appendValue(j.image, value)
	return at
}

// write goes on from the last whole block, over whatever a failed write left.
func (j *journal) write() error {
	if len(j.image) > j.sealed {
		j.image = endBlock(j.image, j.sealed, 0)
		j.sealed, j.marked = len(j.image), nil
	}
	if j.written == j.sealed {
		return nil
	}
	if err := writeQuickly(j.file, j.image[j.written:], int64(j.written)); err != nil {
		return err
	}
	j.written = j.sealed
	return nil
}

func writeQuickly(f file, data []byte, offset int64) error {
	if f, isReal := f.(*os.File); isReal {
		return rawio.WriteAt(f, data, offset)
	}
	_, err := f.WriteAt(data, offset)
	return err
}

func (j *journal) reset() error {
	if err := j.file.Truncate(0); err != nil {
		return err
	}
	*j = journal{file: j.file, image: j.previous[:0], previous: j.image}
	if cap(j.image) > 2*journalSize {
		j.image = nil
	}
	return nil
}
