// Package durable writes files so that a crash leaves the old or the new, and
// so that what root writes in another user's folder stays that user's.
package durable

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
)

// WriteFile replaces the file at path, whole or not at all. The mode is for a
// new file: one that exists keeps its own, and its owner.
func WriteFile(path string, data []byte, mode os.FileMode) error {
	draft := path + ".new"
	_ = os.Remove(draft) // left by a crash, if it is there
	file, err := Create(draft, mode)
	if err != nil {
		return err
	}
	if old, missing := os.Stat(path); missing == nil {
		Inherit(file, old)
		_ = file.Chmod(old.Mode().Perm()) // some file systems have no modes
	}
	if _, err = file.Write(data); err == nil {
		err = file.Sync()
	}
	if err = errors.Join(err, file.Close()); err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // the first error is the one that explains
		return err
	}
	return Sync(filepath.Dir(path))
}

// Remove deletes a file for good, if it is there.
func Remove(path string) error {
	if err := os.Remove(path); errors.Is(err, fs.ErrNotExist) {
		return nil
	} else if err != nil {
		return err
	}
	return Sync(filepath.Dir(path))
}

// Move renames a file or folder for good, and makes the folder that it goes into.
func Move(from, to string) error {
	if err := MkdirAll(filepath.Dir(to), 0o700); err != nil {
		return err
	}
	if err := os.Rename(from, to); err != nil {
		return err
	}
	return errors.Join(Sync(filepath.Dir(to)), Sync(filepath.Dir(from)), Sync(filepath.Dir(filepath.Dir(to))))
}

// Link gives a file a second name, in place of whatever had that. It lasts once that name's folder is synced.
func Link(file, name string) error {
	draft := name + ".new"
	_ = os.Remove(draft)   // left by a crash, if it is there
	defer os.Remove(draft) //nolint:errcheck // which a rename leaves if both are one file already
	if err := os.Link(file, draft); err != nil {
		return err
	}
	return os.Rename(draft, name)
}

// Sync waits until a file's contents, or a folder's entries, are on disk.
func Sync(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

// fewFiles is as many as are quicker to sync one by one than by flushing their
// whole file system, which may have much else to write.
const fewFiles = 64

// SyncTree waits until a folder, and all that is in it, is on disk.
func SyncTree(dir string) error {
	paths := []string{filepath.Join(dir, "..")}
	err := filepath.WalkDir(dir+string(filepath.Separator), func(path string, entry fs.DirEntry, err error) error {
		if err == nil && (entry.IsDir() || entry.Type().IsRegular()) {
			paths = append(paths, path)
		}
		return err
	})
	if err != nil {
		return err
	}
	if len(paths) > fewFiles {
		if err := syncFileSystem(dir); !errors.Is(err, errors.ErrUnsupported) {
			return err
		}
	}
	for _, path := range paths {
		// The folder above may be one that this user can only pass through.
		if err := Sync(path); err != nil && !errors.Is(err, fs.ErrPermission) {
			return err
		}
	}
	return nil
}
