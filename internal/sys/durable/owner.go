package durable

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
)

// Inherit gives a file that was just made the owner and group of another, if
// this process is root. A file system that has no owners is no reason to fail.
func Inherit(file *os.File, from fs.FileInfo) {
	if stat, known := from.Sys().(*syscall.Stat_t); known && os.Geteuid() == 0 {
		_ = file.Chown(int(stat.Uid), int(stat.Gid))
	}
}

// Create makes a file that belongs to its folder's owner. It never overwrites.
func Create(path string, mode os.FileMode) (*os.File, error) { return create(path, os.O_WRONLY, mode) }

// Open opens a file with the flags of [os.OpenFile], and makes it as [Create]
// does if it is not there.
func Open(path string, flags int, mode os.FileMode) (*os.File, error) {
	file, err := create(path, flags, mode)
	if errors.Is(err, fs.ErrExist) {
		return os.OpenFile(path, flags, 0)
	}
	return file, err
}

// create is exclusive, so that root never gives away a file that a link led to.
func create(path string, flags int, mode os.FileMode) (*os.File, error) {
	file, err := os.OpenFile(path, flags|os.O_CREATE|os.O_EXCL, mode)
	if err == nil {
		adopt(file)
	}
	return file, err
}

func adopt(file *os.File) {
	if folder, err := os.Stat(filepath.Dir(file.Name())); err == nil {
		Inherit(file, folder)
	}
}

// MkdirAll is [os.MkdirAll], but each new folder belongs to its parent's owner.
func MkdirAll(path string, mode os.FileMode) error {
	path = filepath.Clean(path)
	if _, err := os.Stat(path); !errors.Is(err, fs.ErrNotExist) || path == filepath.Dir(path) {
		return os.MkdirAll(path, mode)
	}
	if err := MkdirAll(filepath.Dir(path), mode); err != nil {
		return err
	}
	if err := os.Mkdir(path, mode); err != nil {
		return os.MkdirAll(path, mode) // another may just have made it
	}
	folder, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NOFOLLOW|syscall.O_DIRECTORY, 0)
	if err != nil {
		return err
	}
	adopt(folder)
	return folder.Close()
}
