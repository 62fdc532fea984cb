package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/zonecast/zonecast/internal/sys/durable"
	"github.com/zonecast/zonecast/zones"
)

const repaired = "dropping a torn write from the end of %s"

// Open recovers the store under root. It repairs a torn last write and refuses
// any other damage that it sees: it reads the journal, all of the node's own
// values, and each other source's last segment. The rest is checked when read.
func Open(root string, owner Owner, stride int) (*Store, error) {
	dir, m, err := locate(root, owner)
	if err != nil {
		return nil, err
	}
	s := &Store{dir: dir, meta: m, span: uint64(max(stride, minSpan)), shelves: map[zones.Node]*shelf{}}
	if err := s.listSegments(); err != nil {
		return nil, err
	}
	for _, sh := range s.shelves {
		if err := s.recoverShelf(sh); err != nil {
			return nil, err
		}
	}
	if err := s.recoverReceipts(); err != nil {
		return nil, err
	}
	if err := s.recoverJournal(); err != nil {
		return nil, err
	}
	if err := s.secureOwn(); err != nil {
		return nil, errors.Join(err, s.journal.file.Close())
	}
	return s, nil
}

func (s *Store) listSegments() error {
	entries, err := os.ReadDir(s.dir)
	for _, entry := range entries {
		var source zones.Node
		var first uint64
		_, err := fmt.Sscanf(entry.Name(), segmentName, &source, &first)
		if err == nil && entry.Name() == fmt.Sprintf(segmentName, source, first) {
			s.shelf(source).segments = append(s.shelf(source).segments, first)
		}
	}
	return err
}

func (s *Store) recoverShelf(sh *shelf) error {
	slices.Sort(sh.segments)
	for len(sh.segments) > 0 && sh.lastSize == 0 {
		last := len(sh.segments) - 1
		whole, err := s.scanSegment(sh, sh.segments[last], nil)
		if errors.Is(err, errTorn) || (err == nil && whole == 0) {
			path := s.segmentPath(sh.source, sh.segments[last])
			log.Warnf(repaired, path)
			err = cutBack(path, int64(whole))
		}
		if err != nil {
			return err
		}
		if sh.lastSize = int64(whole); whole == 0 {
			sh.segments = sh.segments[:last]
		}
	}
	if len(sh.segments) > 0 {
		sh.floor, sh.next = max(sh.savedFloor, sh.segments[0]), sh.savedNext
	}
	return nil
}

func (s *Store) recoverReceipts() error {
	own := s.shelf(s.meta.Node)
	for _, first := range own.segments {
		if _, err := s.scanSegment(own, first, s.receipts.add); err != nil {
			return err
		}
	}
	return nil
}

// scanSegment checks a segment, and notes how far it goes.
func (s *Store) scanSegment(sh *shelf, first uint64, found func(receipt)) (whole int, err error) {
	path := s.segmentPath(sh.source, first)
	data, err := os.ReadFile(path)
	if err != nil {
		return 0, err
	}
	next := first
	whole, err = scan(data, func(e *entry) error {
		if e.source != sh.source || e.seq != next {
			return errOutOfOrder
		}
		if e.code == codeValue {
			next++
		} else if e.code == codeReceipt && found != nil {
			found(receipt{e.key, e.seq})
		}
		sh.savedFloor, sh.savedNext = e.floor, next
		return nil
	})
	if err != nil {
		err = &DamageError{path, int64(whole), err}
	}
	return whole, err
}

func (s *Store) recoverJournal() error {
	path := filepath.Join(s.dir, journalName)
	image, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return &DamageError{path, 0, fs.ErrNotExist}
	} else if err != nil {
		return err
	}
	whole, err := scan(image, s.replay)
	if errors.Is(err, errTorn) {
		log.Warnf(repaired, path)
		err = os.Truncate(path, int64(whole))
	} else if err != nil {
		err = &DamageError{path, int64(whole), err}
	}
	if err != nil {
		return err
	}
	s.journal = journal{image: image[:whole], sealed: whole, written: whole}
	s.journal.file, err = os.OpenFile(path, os.O_WRONLY, 0)
	return err
}

// replay passes over values that the segments already hold, and values beyond
// a hole that a power cut left in them, which the neighbours send again.
func (s *Store) replay(e *entry) error {
	sh := s.shelf(e.source)
	if sh.raiseFloor(e.floor); e.code == codeValue && e.seq == sh.next {
		sh.newest = append(sh.newest, e.at)
		sh.next++
	}
	return nil
}

// secureOwn syncs what a killed process wrote but never synced, as it is about
// to be sent. Values that only the journal still has go back to their segments.
func (s *Store) secureOwn() error {
	own := s.shelf(s.meta.Node)
	if own.next > own.savedNext {
		if err := s.save(own, new([]byte)); err != nil {
			return err
		}
	}
	for _, first := range own.segments {
		if err := durable.Sync(s.segmentPath(own.source, first)); err != nil {
			return err
		}
	}
	return syncLayout(s.dir)
}
