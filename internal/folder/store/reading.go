package store

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
)

// Read opens a store of any epoch, to read it. It writes nothing, so the node may be running,
// and what that has accepted in the last moment may then be missing.
func Read(root string, owner Owner) (*Store, error) { return read(root, owner, false) }

// ReadOwn is [Read] for a caller that wants only the node's own values.
func ReadOwn(root string, owner Owner) (*Store, error) { return read(root, owner, true) }

// ErrNone is from a node that has no store of the epoch.
var ErrNone = errors.New("the node has kept nothing")

func read(root string, owner Owner, ownOnly bool) (*Store, error) {
	d, err := openDisk(filepath.Dir(root))
	if err != nil {
		return nil, err
	}
	s := newStore(readOnly{d}, filepath.Base(root), owner, Keeping{History: math.MaxInt32, Stride: 1})
	if _, err = d.list(s.dir); errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%w of epoch %d: there is no %s", ErrNone, owner.Epoch, d.path(s.dir))
	}
	s.ownOnly = ownOnly
	for _, step := range []func() error{s.readNumbering, func() error { return s.readMeta(owner) }, s.recoverSegments, s.recoverJournal} {
		if err == nil {
			err = step()
		}
	}
	if err != nil {
		_ = d.Close() // it was only read
		return nil, err
	}
	s.wiped = s.meta.Wiped || s.stream(owner.Node).next < s.reached
	return s, nil
}

// Release closes a store that was only read.
func (s *Store) Release() error { return s.disk.Close() }

// warnf tells of a recovery, but not of one that changes nothing.
func (s *Store) warnf(format string, args ...any) {
	if _, reading := s.disk.(readOnly); !reading {
		log.Warnf(format, args...)
	}
}

// readOnly lets recovery run, and sends what that would change nowhere.
type readOnly struct{ disk }

func (d readOnly) open(name string, flags int) (file, error) {
	if flags == os.O_RDONLY {
		return d.disk.open(name, flags)
	}
	return memoryFile{&memoryDisk{}, &inode{}}, nil
}

func (readOnly) remove(string) error { return nil }
