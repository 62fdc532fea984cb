package plan

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"syscall"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/durable"
	"github.com/zonecast/zonecast/internal/sys/format"
)

const (
	pendingFile    = "init.pending"
	pendingVersion = 1
)

// pending lists what an init is about to make, relative to the mesh's folder. It
// is on disk for as long as that init writes, so a killed one can be taken back.
type pending struct {
	Version int `json:"version"`
	// Folders go only if they are empty, and Paths with all that is in them.
	Folders []string `json:"folders"`
	Paths   []string `json:"paths"`
}

func (p pending) save(dir string) error {
	data, err := json.Marshal(p)
	if err != nil {
		return err
	}
	return durable.WriteFile(filepath.Join(dir, pendingFile), data, 0o600)
}

// Unfinished finds the folder of an init that has not ended: dir, or one in
// which dir could be a host's folder or a node's.
func Unfinished(dir string) (top string, found bool) {
	for _, up := range []string{".", "..", "../.."} {
		if top = filepath.Join(dir, up); mesh.Present(filepath.Join(top, pendingFile)) {
			return top, true
		}
	}
	return "", false
}

// TakeBack removes what a killed init left in dir. The caller holds [mesh.Lock],
// or that init could still be at work.
func TakeBack(dir string) error {
	path := filepath.Join(dir, pendingFile)
	if _, err := os.Lstat(path); err != nil {
		return nil // a folder that cannot be read is for the next step to report
	} else if mesh.Present(filepath.Join(dir, mesh.SettingsFile)) { // it had finished
		return os.Remove(path)
	}
	p, err := readPending(path)
	if err != nil {
		return err
	}
	for _, made := range p.Paths {
		if folder := config.Folder(filepath.Join(dir, filepath.Dir(made))); mesh.Present(folder.Lock()) && mesh.Present(folder.Settings()) {
			return fmt.Errorf("an init of %s was cut short, and a node has since run in %s: stop it and delete that folder, or give another --dir", dir, folder)
		}
	}
	root, err := os.OpenRoot(dir) // so that no link leads out of it
	if err != nil {
		return err
	}
	defer root.Close() //nolint:errcheck // it is only a handle on the folder
	if err := p.undo(dir, root.Remove, root.RemoveAll); err != nil {
		return fmt.Errorf("cannot take back an init of %s that was cut short: %w; delete the folder, or give another --dir", dir, err)
	}
	return nil
}

func readPending(path string) (p pending, err error) {
	data, _, err := format.ReadJSON(path, pendingVersion)
	if err != nil {
		return p, err
	}
	outside := func(made string) bool { return !filepath.IsLocal(made) || filepath.Clean(made) == "." }
	if json.Unmarshal(data, &p) != nil || p.Version < 1 || slices.ContainsFunc(slices.Concat(p.Folders, p.Paths), outside) {
		return p, fmt.Errorf("%s is not a list that init wrote: delete it, or give another --dir", path)
	}
	return p, nil
}

// undo removes the list last, once all else is gone for good.
func (p pending) undo(dir string, remove, removeAll func(made string) error) error {
	for _, made := range slices.Backward(p.Paths) {
		if err := removeAll(made); err != nil && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.ENOTDIR) {
			return err
		}
	}
	for _, made := range slices.Backward(p.Folders) {
		_ = remove(made) // what somebody has put there since stays
	}
	if err := durable.SyncTree(dir); err != nil {
		return err
	}
	return remove(pendingFile)
}
