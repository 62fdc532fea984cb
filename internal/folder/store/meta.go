package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/zonecast/zonecast/internal/sys/durable"
	"github.com/zonecast/zonecast/internal/sys/format"
	"github.com/zonecast/zonecast/zones"
)

const (
	formatVersion = 1
	metaName      = "store.json"
	epochName     = "epoch-%d"
)

// An Owner is the node that a store belongs to.
type Owner struct {
	Mesh  string     `json:"mesh"`
	Epoch uint64     `json:"epoch"`
	Node  zones.Node `json:"node"`
}

type meta struct {
	Version int `json:"version"`
	Owner
	Wiped bool `json:"wiped,omitempty"`
}

func (m meta) encode() []byte {
	data, _ := json.Marshal(m) // strings and numbers cannot fail
	return append(data, '\n')
}

func epochDir(root string, epoch uint64) string {
	return filepath.Join(root, fmt.Sprintf(epochName, epoch))
}

// Create makes the empty store of a node that has never published.
func Create(root string, owner Owner) error {
	return create(epochDir(root, owner.Epoch), meta{Version: formatVersion, Owner: owner})
}

// create leaves syncing to the first Open, which matters to whoever makes a
// thousand stores: one that a crash loses before then only counts as wiped.
func create(dir string, m meta) error {
	draft := filepath.Join(filepath.Dir(dir), "new")
	if err := os.MkdirAll(draft, 0o700); err != nil {
		return err
	}
	for name, data := range map[string][]byte{metaName: m.encode(), journalName: nil} {
		if err := os.WriteFile(filepath.Join(draft, name), data, 0o600); err != nil {
			return err
		}
	}
	return os.Rename(draft, dir)
}

// locate returns the folder of the owner's epoch, which it makes if need be.
// Earlier epochs stay beside it; with none at all, the data was wiped.
func locate(root string, owner Owner) (string, meta, error) {
	dir := epochDir(root, owner.Epoch)
	newest, err := newestEpoch(root)
	if err != nil {
		return "", meta{}, err
	}
	if newest > owner.Epoch {
		return "", meta{}, fmt.Errorf("%s has reached epoch %d, but the configuration says %d: an epoch can only be raised",
			root, newest, owner.Epoch)
	}
	if newest < owner.Epoch {
		if err := create(dir, meta{formatVersion, owner, newest == 0}); err != nil {
			return "", meta{}, err
		}
	}
	m, err := readMeta(filepath.Join(dir, metaName), owner)
	return dir, m, err
}

func newestEpoch(root string) (newest uint64, err error) {
	entries, err := os.ReadDir(root)
	if errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	}
	for _, entry := range entries {
		var epoch uint64
		if _, err := fmt.Sscanf(entry.Name(), epochName, &epoch); err == nil && entry.Name() == fmt.Sprintf(epochName, epoch) {
			newest = max(newest, epoch)
		}
	}
	return newest, err
}

func readMeta(path string, owner Owner) (m meta, err error) {
	data, err := os.ReadFile(path)
	if err == nil {
		if err := format.CheckJSON(path, data, formatVersion); err != nil {
			return m, err
		}
		err = json.Unmarshal(data, &m)
	}
	switch {
	case errors.Is(err, fs.ErrPermission):
		return m, err
	case err != nil:
		return m, &DamageError{path, 0, err}
	case m.Owner != owner:
		return m, fmt.Errorf("%s belongs to another node or mesh: put this node's data folder back, or move that one away", path)
	}
	return m, nil
}

// syncLayout makes the store's own existence durable, ahead of any value in it.
func syncLayout(dir string) error {
	root := filepath.Dir(dir)
	for _, path := range []string{filepath.Join(dir, metaName), dir, root, filepath.Dir(root)} {
		if err := durable.Sync(path); err != nil {
			return err
		}
	}
	return nil
}
