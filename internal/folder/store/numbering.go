package store

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"io/fs"

	"github.com/zonecast/zonecast/internal/sys/format"
	"github.com/zonecast/zonecast/wire"
)

// A numbering says that the node's own seqs have reached at least Next. It lies
// beside the store and not in it, to tell when that was swapped for an older one.
// It is written after the first commit of an epoch, and when the store closes.
type numbering struct {
	Version int `json:"version"`
	Owner
	Next uint64 `json:"next"`
}

const numberingVersion = 1

func (s *Store) numberingName() string { return s.root + ".numbering" }

func (s *Store) encodeNumbering(next uint64) []byte {
	data, _ := json.Marshal(numbering{numberingVersion, s.meta.Owner, next}) // strings and numbers cannot fail
	return append(data, '\n')
}

// readNumbering passes over a file that is damaged, or of another epoch.
func (s *Store) readNumbering() error {
	s.reached = 1
	data, err := readFile(s.disk, s.numberingName(), nil)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	if err := format.CheckJSON(s.disk.path(s.numberingName()), data, numberingVersion); err != nil {
		return err
	}
	var n numbering
	if json.Unmarshal(data, &n) == nil && n.Owner == s.meta.Owner && n.Next < wire.MaxSeq {
		s.reached = max(n.Next, 1)
	}
	return nil
}

func (s *Store) writeNumbering() error {
	if next := s.stream(s.meta.Node).savedNext; next > s.reached {
		return replaceFile(s.disk, s.numberingName(), s.encodeNumbering(next))
	}
	return nil
}

// Wiped reports that the store replaces a lost one, or is older than one that
// the node has had. The node then does not know which seqs it has used.
func (s *Store) Wiped() bool { return s.wiped }

// Unused reports that the node has never published in this epoch.
func (s *Store) Unused() bool { return !s.wiped && s.stream(s.meta.Node).savedNext == 1 }

// Resume ends the wiped state. The node's numbering goes on from seq, or from
// the returned one if it is known to have got further. No Commit may be under way.
func (s *Store) Resume(seq uint64) (uint64, error) {
	if seq = max(seq, s.Reached()); s.wiped && seq-s.Reached() < wire.Leap/2 && s.meta.Name != "" {
		s.meta.Reused = min(cmp.Or(s.meta.Reused, seq), seq)
	}
	return seq, s.resume(seq)
}

// Begin ends the wiped state of a store whose node is known never to have published.
func (s *Store) Begin() error {
	s.meta.Name = ""
	_, err := s.Resume(1)
	return err
}

// Reached is the seq below which the node is known to have used all.
func (s *Store) Reached() uint64 { return max(s.stream(s.meta.Node).savedNext, s.reached) }

// Continue is Resume for a seq, not below Reached, that follows straight on from what the
// neighbours hold. Subscribers may have been shown other values from there on, so the
// store must have a new name.
func (s *Store) Continue(seq uint64) error {
	renamed := s.meta
	if renamed.Wiped, renamed.Continued, renamed.Reused = true, seq, min(cmp.Or(renamed.Reused, seq), seq); !s.wiped {
		renamed.Name = newName()
	}
	if err := replaceFile(s.disk, s.name(metaName), renamed.encode()); err != nil {
		return err
	}
	s.meta, s.wiped = renamed, true
	return s.resume(seq)
}

func newName() string { return rand.Text()[:8] }

// Continued returns the store's name, which is empty unless it has lost values, and where it last continued, or 0.
func (s *Store) Continued() (name string, seq uint64) { return s.meta.Name, s.meta.Continued }

// Reused is the lowest seq that a subscriber of an earlier store may have seen stand for another value, or 0.
func (s *Store) Reused() uint64 { return s.meta.Reused }

func (s *Store) resume(seq uint64) error {
	c := s.prepare(seq, seq, []Batch{{}})
	if err := c.Write(); err != nil {
		return err
	}
	s.Finish(c)
	m := s.meta
	m.Wiped = false
	if err := replaceFile(s.disk, s.name(metaName), m.encode()); err != nil {
		return err
	}
	s.meta, s.wiped = m, false
	s.RaiseFloor(s.meta.Node, seq)
	return nil
}
