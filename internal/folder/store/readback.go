package store

import (
	"cmp"
	"errors"
	"io"
	"os"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// Readers that are far behind share a few pages. However many they are, a page
// that one has lost to another costs it one small read, since blocks are small
// and each source keeps bookmarks. The node's own blocks are whole commits and
// may be large, so they have pages of their own.
const (
	relayedPages = 64
	ownPages     = 8
	maxBookmarks = 8
)

// A page is a run of one source's values, read back from a segment.
type page struct {
	source zones.Node
	first  uint64
	at     []uint32 // where each value is in data
	data   []byte
}

func (p *page) next() uint64 { return p.first + uint64(len(p.at)) }

func (p *page) holds(source zones.Node, seq uint64) bool {
	return p.source == source && seq >= p.first && seq < p.next()
}

// A pageCache holds the pages last read, the most recent first.
type pageCache []*page

// take returns the page that holds a value, or else one to read it into.
func (c *pageCache) take(source zones.Node, seq uint64, limit int) *page {
	i := slices.IndexFunc(*c, func(p *page) bool { return p.holds(source, seq) })
	if i < 0 {
		if len(*c) < limit {
			*c = append(*c, &page{})
		}
		i = len(*c) - 1
	}
	p := (*c)[i]
	copy((*c)[1:], (*c)[:i])
	(*c)[0] = p
	return p
}

// A bookmark is where a page began, and the seq there.
type bookmark struct {
	place
	seq uint64
}

func (s *Store) readBack(st *stream, seq uint64) ([]byte, error) {
	cache, limit := &s.relayedPages, relayedPages
	if st.source == s.meta.Node {
		cache, limit = &s.ownPages, ownPages
	}
	p := cache.take(st.source, seq, limit)
	if !p.holds(st.source, seq) {
		if err := s.load(p, st, seq); err != nil {
			*p = page{}
			return nil, err
		}
	}
	return valueAt(p.data, p.at[seq-p.first]), nil
}

// load reads the block that holds seq, and those after it that fit the page.
func (s *Store) load(p *page, st *stream, seq uint64) error {
	at := st.placeBefore(seq)
	return withFile(s.disk, s.segmentName(st.source, at.segment), os.O_RDONLY, func(f file) (err error) {
		var size int
		if at.offset, size, err = findBlock(f, at.offset, seq); err != nil {
			return s.damageIn(st.source, at, err)
		}
		if size = max(size, pageSize); at.segment == st.segments[len(st.segments)-1] {
			size = int(max(min(int64(size), st.lastSize-at.offset), 0)) // a Commit beyond it may yet fail
		}
		*p = page{source: st.source, at: p.at[:0], data: slices.Grow(p.data[:0], size)[:size]}
		if size, err = f.ReadAt(p.data, at.offset); err != nil && !errors.Is(err, io.EOF) {
			return err
		}
		// A fault in a later block is for whoever reads that far.
		if whole, err := scan(p.data[:size], p.index); !p.holds(st.source, seq) {
			return s.damageIn(st.source, place{at.segment, at.offset + int64(whole)}, cmp.Or(err, errOutOfOrder))
		}
		st.addBookmark(bookmark{at, p.first})
		return nil
	})
}

// placeBefore returns the nearest known start of a block that is not past seq.
func (st *stream) placeBefore(seq uint64) place {
	after, _ := slices.BinarySearch(st.segments, seq+1)
	at := place{segment: st.segments[after-1]}
	for _, b := range st.bookmarks {
		if b.segment == at.segment && b.seq <= seq {
			at.offset = max(at.offset, b.offset)
		}
	}
	return at
}

func (st *stream) addBookmark(b bookmark) {
	st.bookmarks = slices.DeleteFunc(st.bookmarks, func(old bookmark) bool { return old == b })
	st.bookmarks = slices.Insert(st.bookmarks[:min(len(st.bookmarks), maxBookmarks-1)], 0, b)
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

func findBlock(f file, offset int64, seq uint64) (at int64, size int, err error) {
	header := make([]byte, headerSize)
	for {
		if _, err := f.ReadAt(header, offset); errors.Is(err, io.EOF) {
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
