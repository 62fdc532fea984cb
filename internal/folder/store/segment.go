package store

import (
	"fmt"
	"os"
	"path"

	"github.com/zonecast/zonecast/zones"
)

const (
	segmentFormat = "%d-%d.values" // source, first seq
	// minSpan keeps a short history from costing a file for each value.
	minSpan = 64
)

func (s *Store) name(base string) string { return path.Join(s.dir, base) }

func (s *Store) segmentName(source zones.Node, first uint64) string {
	return s.name(fmt.Sprintf(segmentFormat, source, first))
}

func (s *Store) damageIn(source zones.Node, at place, cause error) *DamageError {
	return &DamageError{s.disk.path(s.segmentName(source, at.segment)), at.offset, cause, source != s.meta.Node}
}

// A place is where a shelf's next block goes.
type place struct {
	segment uint64
	offset  int64
}

// flags opens a place's segment. Only a new one is made: to write on in one
// that has gone would leave a hole.
func (at place) flags() int {
	if at.offset == 0 {
		return os.O_WRONLY | os.O_CREATE
	}
	return os.O_WRONLY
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
func (s *Store) writeBlocks(source zones.Node, at place, blocks []byte) error {
	name := s.segmentName(source, at.segment)
	return withFile(s.disk, name, at.flags(), func(f file) error {
		_, err := f.WriteAt(blocks, at.offset)
		if err != nil {
			_ = cutBack(s.disk, name, at.offset) // the first error is the one that explains
		}
		return err
	})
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
		if err := s.prune(sh, sh.savedFloor); err != nil || (sh.savedNext >= sh.next && sh.savedFloor == sh.floor) {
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
		if err := s.writeBlocks(sh.source, at, blocks); err != nil {
			_ = s.prune(sh, sh.floor) // which may make room for the next try
			return err
		}
		sh.noteSaved(at, len(blocks), sh.floor, seq)
		*buf = blocks
	}
}

// prune deletes the segments below a floor, but never the last, which holds
// the source's numbering. Below the saved floor, Open does not miss them.
func (s *Store) prune(sh *shelf, floor uint64) error {
	for len(sh.segments) > 1 && sh.segments[1] <= floor {
		if err := cutBack(s.disk, s.segmentName(sh.source, sh.segments[0]), 0); err != nil {
			return err
		}
		sh.segments = sh.segments[1:]
	}
	return nil
}
