package store

import (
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
	seq = max(seq, s.stream(s.meta.Node).savedNext, s.reached)
	c := s.prepare(seq, seq, []Batch{{}})
	if err := c.Write(); err != nil {
		return 0, err
	}
	s.Finish(c)
	resumed := s.meta
	resumed.Wiped = false
	if err := replaceFile(s.disk, s.name(metaName), resumed.encode()); err != nil {
		return 0, err
	}
	s.meta, s.wiped = resumed, false
	s.RaiseFloor(s.meta.Node, seq)
	return seq, nil
}
