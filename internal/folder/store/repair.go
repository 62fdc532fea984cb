package store

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"slices"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/zones"
)

const (
	setAsideDir = "set-aside"
	// maxTakeBacks is how many are remembered of each source. The oldest are then
	// merged, which can only set a cursor further back than it need go.
	maxTakeBacks = 8
)

// A Cut drops what the store holds of another source from a seq on.
type Cut struct {
	Source zones.Node
	Name   string
	From   uint64
	// Floor is the highest that the source's floor may stay.
	Floor uint64
}

// A takeBack says that what subscribers were given before a revision is void from a seq on.
type takeBack struct {
	Revision uint64 `json:"revision"`
	From     uint64 `json:"from"`
}

// Checked is the last revision whose repair the store has been through, or 0.
func (s *Store) Checked() uint64 { return s.meta.Checked }

// TakenBack returns the lowest seq of a source that a repair after some revision has dropped, or 0.
func (s *Store) TakenBack(source zones.Node, after uint64) uint64 {
	for _, t := range s.meta.TakenBack[source] { // in which both fields rise
		if t.Revision > after {
			return t.From
		}
	}
	return 0
}

// Repaired is the last revision whose repair dropped anything, or 0.
func (s *Store) Repaired() (revision uint64) {
	for _, all := range s.meta.TakenBack {
		revision = max(revision, all[len(all)-1].Revision)
	}
	return revision
}

// Repair makes the cuts, and then marks the store as checked. Whatever stops it, it can be
// begun again. After an error the store must be closed. No Commit may be under way.
func (s *Store) Repair(revision uint64, cuts []Cut) error {
	if len(cuts) > 0 {
		if err := s.prepareCuts(revision, cuts); err != nil {
			return err
		}
	}
	for _, c := range cuts {
		if err := s.cut(c); err != nil {
			return err
		}
	}
	// Or a power cut could bring back lies that no later start would look for.
	if err := errors.Join(s.Flush(), s.journal.file.Sync(), syncAll(s.disk, s.dir)); err != nil {
		return err
	}
	s.meta.Checked = revision
	return s.writeMeta()
}

func (s *Store) writeMeta() error { return replaceFile(s.disk, s.name(metaName), s.meta.encode()) }

// prepareCuts leaves the values in their segments alone, with a copy set aside and a word for the cursors.
func (s *Store) prepareCuts(revision uint64, cuts []Cut) error {
	if err := s.checkpoint(); err != nil {
		return err
	}
	if err := s.journal.file.Sync(); err != nil {
		return err
	}
	if s.meta.TakenBack == nil {
		s.meta.TakenBack = map[zones.Node][]takeBack{}
	}
	for _, c := range cuts {
		if err := s.setAside(revision, c); err != nil {
			return err
		}
		s.meta.TakenBack[c.Source] = withTakeBack(s.meta.TakenBack[c.Source], takeBack{revision, c.From})
	}
	return s.writeMeta()
}

func withTakeBack(all []takeBack, newest takeBack) []takeBack {
	all = append(slices.DeleteFunc(all, func(t takeBack) bool { return t.From >= newest.From }), newest)
	if len(all) > maxTakeBacks {
		all[1].From, all = all[0].From, all[1:]
	}
	return all
}

// setAside writes the values as `sub --json` does. A second attempt, which may find fewer, has a file of its own.
func (s *Store) setAside(revision uint64, c Cut) error {
	st, dir := s.stream(c.Source), path.Join(s.root, setAsideDir)
	if st.countFrom(c.From) == 0 {
		return nil
	}
	if err := s.disk.mkdir(dir); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	name := path.Join(dir, fmt.Sprintf("revision-%d-source-%d-seqs-%d-%d.jsonl", revision, c.Source, st.heldFrom(c.From), s.HeldBelow(c.Source, st.next)))
	err := withFile(s.disk, name, os.O_WRONLY|os.O_CREATE, func(f file) error {
		lines, offset := []byte(nil), int64(0)
		for seq := st.heldFrom(c.From); seq < st.next; {
			if value, readable := s.Value(c.Source, seq); readable {
				lines = append(client.Event{Epoch: s.meta.Epoch, Source: c.Name, Seq: seq, Value: value}.AppendJSON(lines), '\n')
			}
			if seq = st.heldFrom(seq + 1); len(lines) >= journalSize || seq >= st.next {
				if _, err := f.WriteAt(lines, offset); err != nil {
					return err
				}
				lines, offset = lines[:0], offset+int64(len(lines))
			}
		}
		return f.Sync()
	})
	if err != nil {
		return err
	}
	return syncAll(s.disk, dir, s.root)
}

// cut goes from the last segment to the first, so that what it leaves is always a whole stream.
func (s *Store) cut(c Cut) error {
	old := s.stream(c.Source)
	firsts := slices.Clone(old.segments)
	for i, first := range slices.Backward(firsts) {
		name := s.segmentName(c.Source, first)
		data, err := readFile(s.disk, name, nil)
		if err != nil {
			return err
		}
		switch kept := cutSegment(data, c); {
		case len(kept) == 0:
			firsts, err = slices.Delete(firsts, i, i+1), s.disk.remove(name)
		case !slices.Equal(kept, data):
			err = replaceFile(s.disk, name, kept)
		default:
			err = syncAll(s.disk, name) // as what the disk has may be longer
		}
		if err != nil {
			return err
		}
	}
	delete(s.streams, c.Source)
	s.recent, s.relayedPages, s.unreadable = nil, nil, nil
	if err := s.recoverSource(c.Source, firsts, new([]byte)); err != nil {
		return err
	}
	s.RaiseFloor(c.Source, min(old.floor, c.Floor))
	return nil
}

// cutSegment returns a segment's blocks without the values that go, and with no floor too high.
func cutSegment(data []byte, c Cut) (kept []byte) {
	start, next := -1, uint64(0)
	end := func() {
		if start >= 0 {
			kept, start = endBlock(kept, start, next), -1
		}
	}
	_, _ = scan(data, func(e *entry) error { // what follows any damage goes too
		switch {
		case e.seq >= c.From:
		case e.code == codeMark:
			end()
			start, next = len(kept), e.seq
			kept = appendMark(beginBlock(kept), e.source, min(e.floor, c.Floor), e.seq)
		case e.code == codeValue:
			kept, next = appendValue(kept, valueAt(data, e.at)), e.seq+1
		}
		return nil
	})
	end()
	return kept
}
