package store

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path"
)

// A disk is all that the store asks of a file system. Names are relative to the
// node's folder. It promises nothing of a write until its file is synced, nor
// of a name until its folder is.
type disk interface {
	// open takes the flags of [os.OpenFile]. A folder can be opened, to sync it.
	open(name string, flags int) (file, error)
	list(folder string) ([]string, error)
	mkdir(name string) error
	rename(from, to string) error
	remove(name string) error
	// path is what to call a file in a message.
	path(name string) string
	io.Closer
}

type file interface {
	io.ReaderAt
	io.WriterAt
	io.Seeker
	io.Closer
	Truncate(size int64) error
	Sync() error
}

func withFile(d disk, name string, flags int, use func(file) error) error {
	f, err := d.open(name, flags)
	if err != nil {
		return err
	}
	defer f.Close()
	return use(f)
}

// readFile reads into buf, if that is large enough.
func readFile(d disk, name string, buf []byte) ([]byte, error) {
	err := withFile(d, name, os.O_RDONLY, func(f file) error {
		size, err := f.Seek(0, io.SeekEnd)
		if err != nil || size == 0 {
			buf = buf[:0]
			return err
		}
		if int64(cap(buf)) < size {
			buf = make([]byte, size)
		}
		buf = buf[:size]
		_, err = f.ReadAt(buf, 0)
		return err
	})
	return buf, err
}

func writeFile(d disk, name string, data []byte) error {
	return withFile(d, name, os.O_WRONLY|os.O_CREATE|os.O_TRUNC, func(f file) error {
		_, err := f.WriteAt(data, 0)
		return err
	})
}

func syncAll(d disk, names ...string) error {
	for _, name := range names {
		if err := withFile(d, name, os.O_RDONLY, file.Sync); err != nil {
			return err
		}
	}
	return nil
}

// replaceFile leaves the old file or the new, whenever the power goes.
func replaceFile(d disk, name string, data []byte) error {
	draft := name + ".new"
	err := writeFile(d, draft, data)
	if err == nil {
		err = syncAll(d, draft)
	}
	if err == nil {
		err = d.rename(draft, name)
	}
	if err != nil {
		return err
	}
	return syncAll(d, path.Dir(name))
}

// cutBack shortens a file, or removes it if nothing would be left.
func cutBack(d disk, name string, size int64) error {
	if size > 0 {
		return withFile(d, name, os.O_WRONLY, func(f file) error { return f.Truncate(size) })
	}
	if err := d.remove(name); !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	return nil
}
