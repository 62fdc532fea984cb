package store

import (
	"fmt"
	"os"
	"path"
	"slices"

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

// A place is where a stream's next block goes.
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
func (s *Store) placeFor(st *stream, seq uint64) place {
	if last := len(st.segments) - 1; last >= 0 && seq == st.savedNext && seq < st.segments[last]+s.span {
		return place{st.segments[last], st.lastSize}
	}
	return place{segment: seq}
}

func (st *stream) noteSaved(at place, size int, floor, next uint64) {
	if at.offset == 0 {
		st.segments = append(st.segments, at.segment)
	}
	st.lastSize, st.savedFloor, st.savedNext = at.offset+int64(size), floor, next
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
	for _, st := range s.streams {
		if st.source == s.meta.Node {
			continue // a Commit has saved these, and another may be under way
		}
		if err := s.save(st, &buf); err != nil {
			return err
		}
	}
	if err := s.journal.reset(); err != nil {
		return err
	}
	for _, st := range s.streams {
		st.newest, st.older = make([]uint32, 0, len(st.newest)), st.newest
	}
	if own := s.stream(s.meta.Node); own.floor > own.savedFloor { // which a longer history would not bring back
		s.journal.addMark(own)
	}
	return nil
}

// save brings a stream's segments up to date.
func (s *Store) save(st *stream, buf *[]byte) error {
	for {
		if err := s.prune(st, st.savedFloor); err != nil || (st.savedNext >= st.next && st.savedFloor == st.floor) {
			return err
		}
		seq := st.heldFrom(st.savedNext)
		at, blocks, floor := s.placeFor(st, seq), (*buf)[:0], uint64(0)
		more := func() bool { return seq < min(st.next, at.segment+s.span) && seq == st.heldFrom(seq) }
		for len(blocks) == 0 || more() {
			start := len(blocks)
			floor = min(st.floor, seq)
			blocks = appendMark(beginBlock(blocks), st.source, floor, seq)
			for ; more() && len(blocks)-start < pageSize; seq++ {
				blocks = appendValue(blocks, valueAt(s.journal.image, st.newest[len(st.newest)-int(st.countFrom(seq))]))
			}
			blocks = endBlock(blocks, start, seq)
		}
		if err := s.writeBlocks(st.source, at, blocks); err != nil {
			_ = s.prune(st, st.floor) // which may make room for the next try
			return err
		}
		st.noteSaved(at, len(blocks), floor, seq)
		*buf = blocks
	}
}

// prune deletes the segments below a floor that hold nothing any more, but never the
// last, which has the source's numbering. Below the saved floor, Open does not miss them.
func (s *Store) prune(st *stream, floor uint64) error {
	for i := 0; i+1 < len(st.segments) && st.segments[i+1] <= floor; {
		if st.heldFrom(st.segments[i]) < st.segments[i+1] {
			i++
		} else if err := cutBack(s.disk, s.segmentName(st.source, st.segments[i]), 0); err != nil {
			return err
		} else {
			st.segments = slices.Delete(st.segments, i, i+1)
		}
	}
	return nil
}
