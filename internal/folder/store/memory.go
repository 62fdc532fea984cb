package store

import (
	"io"
	"io/fs"
	"maps"
	"os"
	"path"
	"slices"
	"strings"
	"sync"
)

// A memoryDisk lasts as long as its process.
type memoryDisk struct {
	mutex sync.Mutex // a Commit is written beside the store's own goroutine
	root  *inode
}

// An inode is a file or, if it has a map of entries, a folder.
type inode struct {
	data    []byte
	entries map[string]*inode
}

func newFolder() *inode { return &inode{entries: map[string]*inode{}} }

func (d *memoryDisk) find(name string) *inode {
	at := d.root
	for part := range strings.SplitSeq(name, "/") {
		if at != nil && part != "." {
			at = at.entries[part]
		}
	}
	return at
}

// link gives a name to an inode, or takes the name away if that is nil.
func (d *memoryDisk) link(name string, to *inode) error {
	switch folder := d.find(path.Dir(name)); {
	case folder == nil || (to == nil && d.find(name) == nil):
		return missing(name)
	case to == nil:
		delete(folder.entries, path.Base(name))
	default:
		folder.entries[path.Base(name)] = to
	}
	return nil
}

func missing(name string) error { return &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist} }

func (d *memoryDisk) open(name string, flags int) (file, error) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	found := d.find(name)
	switch {
	case found == nil && flags&os.O_CREATE == 0:
		return nil, missing(name)
	case found == nil:
		found = &inode{}
		return memoryFile{d, found}, d.link(name, found)
	case flags&os.O_TRUNC != 0:
		found.data = nil
	}
	return memoryFile{d, found}, nil
}

func (d *memoryDisk) list(folder string) ([]string, error) {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if found := d.find(folder); found != nil {
		return slices.Sorted(maps.Keys(found.entries)), nil
	}
	return nil, missing(folder)
}

func (d *memoryDisk) mkdir(name string) error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	if d.find(name) != nil {
		return fs.ErrExist
	}
	return d.link(name, newFolder())
}

func (d *memoryDisk) rename(from, to string) error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	moved := d.find(from)
	if err := d.link(from, nil); err != nil {
		return err
	}
	return d.link(to, moved)
}

func (d *memoryDisk) remove(name string) error {
	d.mutex.Lock()
	defer d.mutex.Unlock()
	return d.link(name, nil)
}

func (*memoryDisk) path(name string) string { return name }
func (*memoryDisk) Close() error            { return nil }

type memoryFile struct {
	disk *memoryDisk
	*inode
}

func (f memoryFile) ReadAt(data []byte, offset int64) (n int, err error) {
	f.disk.mutex.Lock()
	defer f.disk.mutex.Unlock()
	if n = copy(data, f.data[min(int(offset), len(f.data)):]); n < len(data) {
		err = io.EOF
	}
	return n, err
}

func (f memoryFile) WriteAt(data []byte, offset int64) (int, error) {
	f.disk.mutex.Lock()
	defer f.disk.mutex.Unlock()
	f.resize(max(int(offset)+len(data), len(f.data)))
	return copy(f.data[offset:], data), nil
}

func (f memoryFile) Truncate(size int64) error {
	f.disk.mutex.Lock()
	defer f.disk.mutex.Unlock()
	f.resize(int(size))
	return nil
}

func (n *inode) resize(size int) {
	n.data = append(n.data[:min(size, len(n.data))], make([]byte, max(size-len(n.data), 0))...)
}

// Seek only tells the size, as nothing reads or writes from a position.
func (f memoryFile) Seek(int64, int) (int64, error) {
	f.disk.mutex.Lock()
	defer f.disk.mutex.Unlock()
	return int64(len(f.data)), nil
}

func (memoryFile) Sync() error  { return nil }
func (memoryFile) Close() error { return nil }
