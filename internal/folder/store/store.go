// Package store keeps the values that a node has accepted.
//
// Every value goes first to one journal, in one write for each turn of the
// event loop. When the journal is full its values move to segment files, a
// series for each source, which are deleted whole as that source's floor
// passes them. The node's own values are also written straight to their
// segments and synced, before anyone sees them. docs/storage.md has the format.
//
// A Store belongs to one goroutine. Only [Commit.Write] runs on another.
package store

import (
	"errors"
	"iter"
	"maps"
	"slices"

	logging "github.com/ipfs/go-log/v2"

	"github.com/zonecast/zonecast/zones"
)

var log = logging.Logger("store")

// A Store implements the protocol's Log on disk.
type Store struct {
	disk      disk
	root, dir string // the folders of all epochs, and of this one
	meta      meta
	span      uint64 // values in a segment

	shelves  map[zones.Node]*shelf
	recent   *shelf
	changed  []*shelf
	journal  journal
	appended uint64

	relayedPages, ownPages pageCache
	unreadable             *failedRead

	receipts   receipts
	wiped      bool
	reached    uint64 // what the numbering file says
	unfinished bool   // a Commit was prepared, and not finished
}

type failedRead struct {
	shelf *shelf
	seq   uint64
	err   error
}

// A shelf is the values of one source.
type shelf struct {
	source      zones.Node
	floor, next uint64
	changed     bool

	// Where the newest values are in the journal's image, and those before
	// them in its previous image.
	newest, older []uint32

	segments              []uint64 // the first seq of each file
	lastSize              int64
	savedFloor, savedNext uint64 // as the segments have them
	bookmarks             []bookmark
}

func (s *Store) shelf(source zones.Node) *shelf {
	if s.recent == nil || s.recent.source != source {
		if s.recent = s.shelves[source]; s.recent == nil {
			s.recent = &shelf{source: source, floor: 1, next: 1, savedFloor: 1, savedNext: 1}
			s.shelves[source] = s.recent
		}
	}
	return s.recent
}

// Sources lists, in order, those that have got past their first state.
func (s *Store) Sources() iter.Seq[zones.Node] {
	return slices.Values(slices.DeleteFunc(slices.Sorted(maps.Keys(s.shelves)), func(source zones.Node) bool {
		return s.shelves[source].next == 1
	}))
}

// Range returns the oldest seq kept and the first not yet accepted.
func (s *Store) Range(source zones.Node) (floor, next uint64) {
	if sh := s.shelves[source]; sh != nil {
		return sh.floor, sh.next
	}
	return 1, 1
}

// Append adds a source's next value. It reaches the disk at the next Flush.
func (s *Store) Append(source zones.Node, value []byte) {
	sh := s.shelf(source)
	sh.newest = append(sh.newest, s.journal.addValue(sh, value))
	sh.next++
	s.appended++
	s.noteChange(sh)
}

// RaiseFloor drops a source's values below floor.
func (s *Store) RaiseFloor(source zones.Node, floor uint64) {
	sh := s.shelf(source)
	sh.raiseFloor(floor)
	s.journal.addMark(sh)
	s.noteChange(sh)
}

func (sh *shelf) raiseFloor(floor uint64) {
	if sh.floor = max(sh.floor, floor); floor > sh.next {
		sh.next, sh.newest, sh.older = floor, nil, nil
	}
}

func (s *Store) noteChange(sh *shelf) {
	if !sh.changed {
		sh.changed, s.changed = true, append(s.changed, sh)
	}
}

// TakeChanges visits each source that has moved since the last call.
func (s *Store) TakeChanges(visit func(zones.Node)) {
	for _, sh := range s.changed {
		sh.changed = false
		visit(sh.source)
	}
	s.changed = s.changed[:0]
}

// Value returns a value within the source's Range, valid until the next call.
// If it cannot be read, Damage says why.
func (s *Store) Value(source zones.Node, seq uint64) ([]byte, bool) {
	sh := s.shelf(source)
	if seq < sh.floor || seq >= sh.next {
		return nil, false
	}
	back, newest, older := sh.next-seq, uint64(len(sh.newest)), uint64(len(sh.older))
	switch {
	case back <= newest:
		return valueAt(s.journal.image, sh.newest[newest-back]), true
	case back <= newest+older:
		return valueAt(s.journal.previous, sh.older[newest+older-back]), true
	}
	value, err := s.readBack(sh, seq)
	if err != nil {
		if s.Damage() == nil {
			log.Error(err)
		}
		s.unreadable = &failedRead{sh, seq, err}
	} else if r := s.unreadable; r != nil && r.shelf == sh && r.seq == seq {
		s.unreadable = nil
	}
	return value, err == nil
}

// Appended counts the values since Open.
func (s *Store) Appended() uint64 { return s.appended }

// Damage returns the latest failure to read a value back, until that value has
// been read after all, or is no longer kept.
func (s *Store) Damage() error {
	if r := s.unreadable; r != nil && r.seq >= r.shelf.floor {
		return r.err
	}
	return nil
}

// Flush writes what has been appended, without waiting for the disk. After an
// error nothing is lost, and it may be tried again.
func (s *Store) Flush() error {
	if s.journal.full() {
		return s.checkpoint()
	}
	return s.journal.write()
}

// Close flushes and syncs the journal.
func (s *Store) Close() error {
	return errors.Join(s.Flush(), s.journal.file.Sync(), s.journal.file.Close(), s.writeNumbering(), s.disk.Close())
}
