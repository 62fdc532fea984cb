package store

import (
	"cmp"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// A page is a run of one source's values, read back from a segment.
type page struct {
	source zones.Node
	first  uint64
	at     []uint32 // where each value is in data
	data   []byte
	end    place // what follows it in the segment
}

func (p *page) next() uint64 { return p.first + uint64(len(p.at)) }

// pageCache holds the pages last read, one for each reader that is far behind.
type pageCache struct {
	pages  [8]page
	oldest int
}

func (s *Store) readBack(sh *shelf, seq uint64) ([]byte, error) {
	after, _ := slices.BinarySearch(sh.segments, seq+1)
	from := place{segment: sh.segments[after-1]}
	for i := range s.pages.pages {
		switch p := &s.pages.pages[i]; {
		case p.source != sh.source || p.end.segment != from.segment || seq < p.first:
		case seq < p.next():
			return valueAt(p.data, p.at[seq-p.first]), nil
		default:
			from.offset = max(from.offset, p.end.offset)
		}
	}
	p := &s.pages.pages[s.pages.oldest]
	s.pages.oldest = (s.pages.oldest + 1) % len(s.pages.pages)
	if err := p.load(s.segmentPath(sh.source, from.segment), sh, from, seq); err != nil {
		*p = page{}
		return nil, err
	}
	return valueAt(p.data, p.at[seq-p.first]), nil
}

// load reads the block that holds seq, and those after it that fit the page.
func (p *page) load(path string, sh *shelf, from place, seq uint64) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()

	offset, size, err := findBlock(file, from.offset, seq)
	if err != nil {
		return &DamageError{path, offset, err}
	}
	if size = max(size, pageSize); from.segment == sh.segments[len(sh.segments)-1] {
		size = int(max(min(int64(size), sh.lastSize-offset), 0)) // a Commit beyond it may yet fail
	}
	*p = page{source: sh.source, at: p.at[:0], data: slices.Grow(p.data[:0], size)[:size]}
	if size, err = file.ReadAt(p.data, offset); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	whole, err := scan(p.data[:size], p.index)
	if p.end = (place{from.segment, offset + int64(whole)}); seq < p.first || seq >= p.next() {
		return &DamageError{path, p.end.offset, cmp.Or(err, errOutOfOrder)}
	}
	return nil // a fault in a later block is for whoever reads that far
}

func (p *page) index(e *entry) error {
	if p.first == 0 {
		p.first = e.seq
	}
	if e.source != p.source || e.seq != p.next() {
		return errOutOfOrder
	}
	if e.code == codeValue {
		p.at = append(p.at, e.at)
	}
	return nil
}

func findBlock(file *os.File, offset int64, seq uint64) (at int64, size int, err error) {
	header := make([]byte, headerSize)
	for {
		if _, err := file.ReadAt(header, offset); errors.Is(err, io.EOF) {
			return offset, 0, errOutOfOrder
		} else if err != nil {
			return offset, 0, err
		}
		size, next, err := parseHeader(header)
		if err != nil || seq < next {
			return offset, size, err
		}
		offset += int64(size)
	}
}
