// Package durable writes files so that a crash leaves the old or the new.
package durable

import (
	"errors"
	"os"
	"path/filepath"
)

// WriteFile replaces the file at path, whole or not at all.
func WriteFile(path string, data []byte, mode os.FileMode) error {
	draft := path + ".new"
	err := os.WriteFile(draft, data, mode)
	if err == nil {
		err = Sync(draft)
	}
	if err == nil {
		err = os.Rename(draft, path)
	}
	if err != nil {
		_ = os.Remove(draft) // it may never have been made
		return err
	}
	return Sync(filepath.Dir(path))
}

// Sync waits until a file's contents, or a folder's entries, are on disk.
func Sync(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}
