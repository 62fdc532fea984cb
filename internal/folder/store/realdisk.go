package store

import (
	"errors"
	"io/fs"
	"os"
	"path"
	"path/filepath"

	"golang.org/x/sys/unix"

	"github.com/zonecast/zonecast/internal/sys/durable"
)

// A realDisk holds the node's folder open, so that it never writes into another
// that has taken its name. [os.Root] would refuse a data folder that is a link.
type realDisk struct{ *os.File }

func openDisk(folder string) (realDisk, error) {
	held, err := os.OpenFile(folder, os.O_RDONLY|unix.O_DIRECTORY, 0)
	return realDisk{held}, err
}

func (d realDisk) path(name string) string { return filepath.Join(d.Name(), name) }

func (d realDisk) call(op, name string, try func(folder int) error) error {
	for {
		switch err := try(int(d.Fd())); {
		case err == nil:
			return nil
		case !errors.Is(err, unix.EINTR):
			return &fs.PathError{Op: op, Path: d.path(name), Err: err}
		}
	}
}

func (d realDisk) openAt(name string, flags int) (f *os.File, err error) {
	err = d.call("open", name, func(folder int) error {
		descriptor, err := unix.Openat(folder, name, flags|unix.O_CLOEXEC, 0o600)
		if err == nil {
			f = os.NewFile(uintptr(descriptor), d.path(name))
		}
		return err
	})
	return f, err
}

func (d realDisk) open(name string, flags int) (file, error) {
	f, err := d.openAt(name, flags&^os.O_CREATE)
	if errors.Is(err, fs.ErrNotExist) && flags&os.O_CREATE != 0 {
		if f, err = d.openAt(name, flags|os.O_EXCL); err == nil {
			d.adopt(f, name)
		}
	}
	if err != nil {
		return nil, err
	}
	return f, nil
}

// adopt gives what root has just made to the owner of the folder that it is in.
func (d realDisk) adopt(f *os.File, name string) {
	if os.Geteuid() != 0 {
		return
	}
	if folder, err := os.Stat(d.path(path.Dir(name))); err == nil {
		durable.Inherit(f, folder)
	}
}

func (d realDisk) list(folder string) ([]string, error) {
	f, err := d.openAt(folder, os.O_RDONLY|unix.O_DIRECTORY)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	return f.Readdirnames(0)
}

func (d realDisk) mkdir(name string) error {
	if err := d.call("mkdir", name, func(folder int) error { return unix.Mkdirat(folder, name, 0o700) }); err != nil {
		return err
	}
	f, err := d.openAt(name, os.O_RDONLY|unix.O_DIRECTORY|unix.O_NOFOLLOW)
	if err != nil {
		return err
	}
	d.adopt(f, name)
	return f.Close()
}

func (d realDisk) rename(from, to string) error {
	return d.call("rename", from, func(folder int) error { return unix.Renameat(folder, from, folder, to) })
}

func (d realDisk) remove(name string) error {
	return d.call("remove", name, func(folder int) error { return unix.Unlinkat(folder, name, 0) })
}
