package store

import (
	"maps"
	"math/rand/v2"
	"os"
	"path"
	"slices"
)

// A model is a disk that remembers each state that a file or folder has been in
// since it was last synced. After a power cut, each sector, each size and each
// name may be from any of those states, whatever the others are from. So writes
// are dropped, torn and reordered.
type model struct {
	*memoryDisk
	unsynced map[*inode][]inode // the synced state, then each later one

	// before is called ahead of each change or sync, and may make it fail.
	before func() error
	// forgetful makes Sync do nothing, to show that the tests would notice.
	forgetful bool

	reads, bytesRead int
}

func newModel(root *inode) *model {
	return &model{memoryDisk: &memoryDisk{root: root}, unsynced: map[*inode][]inode{}, before: func() error { return nil }}
}

func (n *inode) state() inode { return inode{slices.Clone(n.data), maps.Clone(n.entries)} }

func (m *model) change(n *inode, do func() error) error {
	if err := m.before(); err != nil {
		return err
	}
	return m.record(n, do)
}

func (m *model) record(n *inode, do func() error) error {
	if m.unsynced[n] == nil {
		m.unsynced[n] = []inode{n.state()}
	}
	defer func() { m.unsynced[n] = append(m.unsynced[n], n.state()) }()
	return do()
}

func (m *model) folderOf(name string) *inode { return m.find(path.Dir(name)) }

func (m *model) open(name string, flags int) (_ file, err error) {
	var f file
	open := func() (err error) {
		f, err = m.memoryDisk.open(name, flags)
		return err
	}
	switch found := m.find(name); {
	case found == nil && flags&os.O_CREATE != 0:
		err = m.change(m.folderOf(name), open)
	case flags&os.O_TRUNC != 0:
		err = m.change(found, open)
	default:
		err = open()
	}
	if err != nil {
		return nil, err
	}
	return modelFile{f.(memoryFile), m}, nil
}

func (m *model) mkdir(name string) error {
	return m.change(m.folderOf(name), func() error { return m.memoryDisk.mkdir(name) })
}

func (m *model) rename(from, to string) error {
	return m.change(m.folderOf(to), func() error { return m.memoryDisk.rename(from, to) })
}

func (m *model) remove(name string) error {
	return m.change(m.folderOf(name), func() error { return m.memoryDisk.remove(name) })
}

type modelFile struct {
	memoryFile
	model *model
}

func (f modelFile) ReadAt(data []byte, offset int64) (int, error) {
	f.model.reads++
	f.model.bytesRead += len(data)
	return f.memoryFile.ReadAt(data, offset)
}

// WriteAt writes half of the data when it fails, as a disk that fills does.
func (f modelFile) WriteAt(data []byte, offset int64) (n int, err error) {
	failure := f.model.before()
	if failure != nil {
		data = data[:len(data)/2]
	}
	return len(data), f.model.record(f.inode, func() error {
		_, _ = f.memoryFile.WriteAt(data, offset) // which cannot fail
		return failure
	})
}

func (f modelFile) Truncate(size int64) error {
	return f.model.change(f.inode, func() error { return f.memoryFile.Truncate(size) })
}

func (f modelFile) Sync() error {
	err := f.model.before()
	if err == nil && !f.model.forgetful {
		delete(f.model.unsynced, f.inode)
	}
	return err
}

// afterPowerCut returns one of the things that might be left of an inode.
func (m *model) afterPowerCut(n *inode, random *rand.Rand) *inode {
	states := m.unsynced[n]
	if states == nil {
		states = []inode{*n}
	}
	// Some files are all there, some not at all, and some in pieces.
	latest := random.Float64() * 1.3
	pick := func() inode {
		if random.Float64() < latest {
			return states[len(states)-1]
		}
		return states[random.IntN(len(states))]
	}
	if n.entries == nil {
		size := len(pick().data)
		if least := len(states[0].data); size > least && random.IntN(4) == 0 {
			size = max(random.IntN(size)/sectorSize*sectorSize, least)
		}
		left := &inode{data: make([]byte, size)}
		for at := 0; at < size; at += sectorSize {
			from := pick().data
			copy(left.data[at:], from[min(at, len(from)):min(at+sectorSize, len(from))])
		}
		return left
	}
	names, left := map[string]*inode{}, newFolder()
	for _, state := range states {
		maps.Copy(names, state.entries)
	}
	for _, name := range slices.Sorted(maps.Keys(names)) {
		if entry := pick().entries[name]; entry != nil {
			left.entries[name] = m.afterPowerCut(entry, random)
		}
	}
	return left
}
