package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/zonecast/zonecast/zones"
)

const (
	segmentName = "%d-%d.values" // source, first seq
	// minSpan keeps a short history from costing a file for each value.
	minSpan = 64
)

func (s *Store) segmentPath(source zones.Node, first uint64) string {
	return filepath.Join(s.dir, fmt.Sprintf(segmentName, source, first))
}

// A place is where a shelf's next block goes.
type place struct {
	segment uint64
	offset  int64
}

// placeFor starts a segment when the last is full, or when seq is past a gap.
func (s *Store) placeFor(sh *shelf, seq uint64) place {
	if last := len(sh.segments) - 1; last >= 0 && seq == sh.savedNext && seq < sh.segments[last]+s.span {
		return place{sh.segments[last], sh.lastSize}
	}
	return place{segment: seq}
}

func (sh *shelf) noteSaved(at place, size int, floor, next uint64) {
	if at.offset == 0 {
		sh.segments = append(sh.segments, at.segment)
	}
	sh.lastSize, sh.savedFloor, sh.savedNext = at.offset+int64(size), floor, next
}

// writeBlocks adds blocks to a segment, or leaves it as it was.
func writeBlocks(path string, offset int64, blocks []byte, then func(*os.File) error) error {
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	defer file.Close()
	if _, err = file.WriteAt(blocks, offset); err == nil && then != nil {
		err = then(file)
	}
	if err != nil {
		_ = cutBack(path, offset) // the first error is the one that explains
	}
	return err
}

func cutBack(path string, size int64) error {
	if size == 0 {
		return os.Remove(path)
	}
	return os.Truncate(path, size)
}

// checkpoint moves the journal's values to their segments, and empties it.
func (s *Store) checkpoint() error {
	var buf []byte
	for _, sh := range s.shelves {
		if sh.source == s.meta.Node {
			continue // a Commit has saved these, and another may be under way
		}
		if err := s.save(sh, &buf); err != nil {
			return err
		}
	}
	if err := s.journal.reset(); err != nil {
		return err
	}
	for _, sh := range s.shelves {
		sh.newest, sh.older = make([]uint32, 0, len(sh.newest)), sh.newest
	}
	return nil
}

// save brings a shelf's segments up to date.
func (s *Store) save(sh *shelf, buf *[]byte) error {
	for {
		if err := s.prune(sh); err != nil || (sh.savedNext >= sh.next && sh.savedFloor == sh.floor) {
			return err
		}
		seq := max(sh.savedNext, sh.floor)
		at, blocks := s.placeFor(sh, seq), (*buf)[:0]
		for end := min(sh.next, at.segment+s.span); len(blocks) == 0 || seq < end; {
			start := len(blocks)
			blocks = appendMark(beginBlock(blocks), sh.source, sh.floor, seq)
			for ; seq < end && len(blocks)-start < pageSize; seq++ {
				blocks = appendValue(blocks, valueAt(s.journal.image, sh.newest[len(sh.newest)-int(sh.next-seq)]))
			}
			blocks = endBlock(blocks, start, seq)
		}
		if err := writeBlocks(s.segmentPath(sh.source, at.segment), at.offset, blocks, nil); err != nil {
			return err
		}
		sh.noteSaved(at, len(blocks), sh.floor, seq)
		*buf = blocks
	}
}

// prune deletes the segments below the floor, but never the last, which holds
// the source's numbering.
func (s *Store) prune(sh *shelf) error {
	for len(sh.segments) > 1 && sh.segments[1] <= sh.floor {
		if err := os.Remove(s.segmentPath(sh.source, sh.segments[0])); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		sh.segments = sh.segments[1:]
	}
	return nil
}
