package store

import (
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// Open recovers the store under root, and checks all of it. It drops a torn
// last commit, and whatever is damaged of other sources' values, which the
// neighbours then send again. It refuses damage to the node's own.
func Open(root string, owner Owner, k Keeping) (*Store, error) {
	d, err := openDisk(filepath.Dir(root))
	if err != nil {
		return nil, err
	}
	return openOwning(d, root, owner, k)
}

func openOwning(d disk, root string, owner Owner, k Keeping) (*Store, error) {
	s, err := openOn(d, filepath.Base(root), owner, k)
	if err != nil {
		_ = d.Close() // it was only read
	}
	return s, err
}

// InMemory returns a store that needs no folder. As it cannot know what the
// node published in an earlier run, it starts [Store.Wiped].
func InMemory(owner Owner, k Keeping) *Store {
	s, err := openOn(&memoryDisk{root: newFolder()}, "data", owner, k)
	if err != nil {
		panic(err) // an empty memoryDisk has no way to fail
	}
	return s
}

func newStore(d disk, root string, owner Owner, k Keeping) *Store {
	s := &Store{disk: d, root: root, dir: EpochDir(root, owner.Epoch), meta: meta{Owner: owner}, streams: map[zones.Node]*stream{}}
	s.Keep(k)
	return s
}

func openOn(d disk, root string, owner Owner, k Keeping) (*Store, error) {
	s := newStore(d, root, owner, k)
	for _, step := range []func() error{s.readNumbering, s.locate, s.recoverSegments, s.recoverJournal, s.secureOwn} {
		if err := step(); err != nil {
			if s.journal.file != nil {
				_ = s.journal.file.Close() // nothing has been added to it
			}
			return nil, err
		}
	}
	if s.wiped = s.meta.Wiped || s.stream(owner.Node).next < s.reached; s.wiped {
		s.meta.Name = newName()
	}
	return s, nil
}

func (s *Store) recoverSegments() error {
	names, err := s.disk.list(s.dir)
	if err != nil {
		return err
	}
	firsts := map[zones.Node][]uint64{}
	for _, name := range names {
		var source zones.Node
		var first uint64
		if _, err := fmt.Sscanf(name, segmentFormat, &source, &first); err == nil && name == fmt.Sprintf(segmentFormat, source, first) {
			firsts[source] = append(firsts[source], first)
		}
	}
	var buf []byte
	for _, source := range slices.Sorted(maps.Keys(firsts)) {
		if s.ownOnly && source != s.meta.Node {
			continue
		}
		if err := s.recoverSource(source, slices.Sorted(slices.Values(firsts[source])), &buf); err != nil {
			return err
		}
	}
	return nil
}

func (s *Store) recoverSource(source zones.Node, firsts []uint64, buf *[]byte) (err error) {
	var found []survey
	for _, first := range firsts {
		if *buf, err = readFile(s.disk, s.segmentName(source, first), *buf); err != nil {
			return err
		}
		found = append(found, s.survey(source, first, *buf))
	}
	return s.recoverStream(s.stream(source), found)
}

// A survey is what the whole blocks at the start of a segment hold.
type survey struct {
	first, next, floor uint64
	whole              int64
	// fault is what is wrong after them, and torn is set if a power cut during
	// the last write would explain it.
	fault error
	torn  bool
}

func (s *Store) survey(source zones.Node, first uint64, data []byte) survey {
	found := survey{first: first, next: first, floor: 1}
	whole, fault := scan(data, func(e *entry) error {
		if e.source != source || e.seq != found.next {
			return errOutOfOrder
		}
		if e.code == codeValue {
			found.next++
		} else if e.code == codeReceipt && source == s.meta.Node {
			s.receipts.add(receipt{e.key, e.seq})
		}
		found.floor = e.floor
		return nil
	})
	switch {
	case len(data) == 0:
		fault = errTorn
	case fault != nil && whole < len(data):
		found = survey{first: first, next: first, floor: 1}
		if whole > 0 {
			found = s.survey(source, first, data[:whole]) // the bad block may have been read in part
		}
	}
	found.whole, found.fault = int64(whole), fault
	found.torn = fault != nil && source == s.meta.Node && tornAt(data, whole, fault)
	return found
}

// recoverStream keeps the unbroken run of values from the source's floor on, and whatever is whole below it.
func (s *Store) recoverStream(st *stream, found []survey) error {
	own, start := st.source == s.meta.Node, 0
	if own {
		st.floor = max(found[0].first, 1)
	}
	for _, segment := range found {
		st.floor = max(st.floor, segment.floor)
	}
	for start+1 < len(found) && found[start+1].first <= st.floor {
		start++
	}

	var damage *DamageError
	kept := make([]int64, len(found))
	for i := 0; i < len(found) && damage == nil; i++ {
		segment := found[i]
		if segment.first < st.savedNext && segment.first <= st.floor {
			st.segments, st.earlier, st.base, st.next = nil, nil, segment.first, segment.first // those before it are left over
			clear(kept)
		}
		if segment.whole > 0 && segment.first > st.floor && (i == start || segment.first != st.savedNext) {
			segment.whole, segment.fault, segment.torn = 0, errOutOfOrder, false
		}
		if kept[i] = segment.whole; segment.whole > 0 {
			st.noteSaved(place{segment: segment.first}, int(segment.whole), segment.floor, segment.next)
			if segment.first > st.next {
				st.jumpTo(segment.first)
			}
			st.next = segment.next
		}
		if segment.fault != nil && i >= start {
			damage = s.damageIn(st.source, place{segment.first, segment.whole}, segment.fault)
			if own && (!segment.torn || i < len(found)-1) {
				return damage
			}
		}
	}
	if own && len(st.segments) == 0 && st.floor > 1 {
		st.floor = 1 // a first segment that was torn says nothing of the floor
	}
	st.raiseFloor(st.floor)

	if damage != nil && own {
		s.warnf("dropping a torn write from the end of %s", damage.Path)
	} else if damage != nil {
		s.warnf("%s; dropping that source's values from #%d on, to fetch them again from the neighbours", damage.place(), st.next)
	}
	for i, segment := range slices.Backward(found) {
		if segment.fault != nil || kept[i] == 0 {
			if err := cutBack(s.disk, s.segmentName(st.source, segment.first), kept[i]); err != nil {
				return err
			}
		}
	}
	return nil
}

// recoverJournal keeps what comes before any damage. The node's own values in
// the rest are in their segments too.
func (s *Store) recoverJournal() (err error) {
	name := s.name(journalName)
	image, err := readFile(s.disk, name, nil)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	whole, fault := scan(image, func(*entry) error { return nil })
	_, _ = scan(image[:whole], s.replay) // which has just passed
	for _, st := range s.streams {
		st.displace(s.keeping)
		st.shown = st.next
	}
	s.journal = journal{image: image[:whole], sealed: whole, written: whole}
	if s.journal.file, err = s.disk.open(name, os.O_WRONLY|os.O_CREATE); err != nil || fault == nil {
		return err
	}
	if errors.Is(fault, errTorn) {
		s.warnf("dropping a torn write from the end of %s", s.disk.path(name))
	} else {
		damage := DamageError{Path: s.disk.path(name), Offset: int64(whole), Cause: fault}
		s.warnf("%s; dropping the rest, to fetch it again from the neighbours", damage.place())
	}
	return s.journal.file.Truncate(int64(whole))
}

// replay passes over values that the segments already hold, and values beyond
// a hole that a power cut left in them, which the neighbours send again.
func (s *Store) replay(e *entry) error {
	st := s.stream(e.source)
	if st.raiseFloor(e.floor); e.code == codeValue && e.seq == st.next {
		st.newest = append(st.newest, e.at)
		st.next++
	}
	return nil
}

// secureOwn syncs what a killed process wrote but never synced, as it is about
// to be sent, and the store's own existence, ahead of any value in it. Values
// that only the journal still has go back to their segments.
func (s *Store) secureOwn() error {
	own := s.stream(s.meta.Node)
	if own.next > own.savedNext {
		if err := s.save(own, new([]byte)); err != nil {
			return err
		}
	}
	for _, first := range own.segments {
		if err := syncAll(s.disk, s.segmentName(own.source, first)); err != nil {
			return err
		}
	}
	return syncAll(s.disk, s.name(metaName), s.dir, s.root, ".")
}
