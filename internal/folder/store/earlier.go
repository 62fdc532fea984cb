package store

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
)

// OpenEarlier opens the store of a past epoch, to read it. It writes nothing, so the node may be running.
func OpenEarlier(root string, owner Owner) (*Store, error) {
	d, err := openDisk(filepath.Dir(root))
	if err != nil {
		return nil, err
	}
	s := newStore(readOnly{d}, filepath.Base(root), owner, Keeping{History: math.MaxInt32, Stride: 1})
	if _, err = d.list(s.dir); errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("the node has kept nothing of epoch %d: there is no %s", owner.Epoch, d.path(s.dir))
	}
	for _, step := range []func() error{func() error { return s.readMeta(owner) }, s.recoverSegments, s.recoverJournal} {
		if err == nil {
			err = step()
		}
	}
	if err != nil {
		_ = d.Close() // it was only read
		return nil, err
	}
	return s, nil
}

// Release closes a store that [OpenEarlier] opened.
func (s *Store) Release() error { return s.disk.Close() }

// readOnly lets recovery run, and sends what that would change nowhere.
type readOnly struct{ disk }

func (d readOnly) open(name string, flags int) (file, error) {
	if flags == os.O_RDONLY {
		return d.disk.open(name, flags)
	}
	return memoryFile{&memoryDisk{}, &inode{}}, nil
}

func (readOnly) remove(string) error { return nil }
