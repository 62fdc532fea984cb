package store

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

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
	// Continued is where the node last went on with no gap, after it had lost values.
	// Each such loss gives the store a new Name.
	Continued uint64 `json:"continued,omitempty"`
	Name      string `json:"name,omitempty"`
	// Reused is the lowest seq that may have stood for another value in a store of another name.
	Reused uint64 `json:"reused,omitempty"`
	// Checked is the last repair that the store has been through, and TakenBack what repairs have dropped.
	Checked   uint64                    `json:"checked,omitempty"`
	TakenBack map[zones.Node][]takeBack `json:"taken_back,omitempty"`
}

func (m meta) encode() []byte {
	data, _ := json.Marshal(m) // strings and numbers cannot fail
	return append(data, '\n')
}

// Exists reports whether there is a store of any epoch. A node that has none takes it for lost.
func Exists(root string) bool {
	entries, _ := os.ReadDir(root) // or else there is none to be had
	return slices.ContainsFunc(entries, func(entry fs.DirEntry) bool { return strings.HasPrefix(entry.Name(), "epoch-") })
}

// EpochDir is the folder of one epoch's store.
func EpochDir(root string, epoch uint64) string {
	return path.Join(root, fmt.Sprintf(epochName, epoch))
}

// Create makes the empty store of a node that has never published. It syncs
// nothing, so that whoever makes a thousand can sync them all at once.
func Create(root string, owner Owner) error {
	d, err := openDisk(filepath.Dir(root))
	if err != nil {
		return err
	}
	defer d.Close()
	root = filepath.Base(root)
	folder, err := draft(d, root, meta{Version: formatVersion, Owner: owner})
	if err != nil {
		return err
	}
	return d.rename(folder, EpochDir(root, owner.Epoch))
}

// draft writes an empty store under a name that does not count yet.
func draft(d disk, root string, m meta) (folder string, err error) {
	folder = path.Join(root, "new")
	for _, name := range []string{root, folder} {
		if err := d.mkdir(name); err != nil && !errors.Is(err, fs.ErrExist) {
			return "", err
		}
	}
	if err := writeFile(d, path.Join(folder, journalName), nil); err != nil {
		return "", err
	}
	return folder, writeFile(d, path.Join(folder, metaName), m.encode())
}

// locate finds the folder of the owner's epoch, and makes it if need be.
// Earlier epochs stay beside it; with none at all, the data was wiped.
func (s *Store) locate() error {
	owner := s.meta.Owner
	newest, err := s.newestEpoch()
	if err != nil {
		return err
	}
	if newest > owner.Epoch {
		return fmt.Errorf("%s has reached epoch %d, but the configuration says %d: an epoch can only be raised",
			s.disk.path(s.root), newest, owner.Epoch)
	}
	if newest < owner.Epoch {
		folder, err := draft(s.disk, s.root, meta{Version: formatVersion, Owner: owner, Wiped: newest == 0})
		if err == nil {
			err = syncAll(s.disk, path.Join(folder, metaName), folder)
		}
		if err == nil {
			err = s.disk.rename(folder, s.dir)
		}
		if err != nil {
			return err
		}
	}
	return s.readMeta(owner)
}

func (s *Store) newestEpoch() (newest uint64, err error) {
	names, err := s.disk.list(s.root)
	if errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	}
	for _, name := range names {
		var epoch uint64
		if _, err := fmt.Sscanf(name, epochName, &epoch); err == nil && name == fmt.Sprintf(epochName, epoch) {
			newest = max(newest, epoch)
		}
	}
	return newest, err
}

func (s *Store) readMeta(owner Owner) error {
	shown := s.disk.path(s.name(metaName))
	data, err := readFile(s.disk, s.name(metaName), nil)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	if err := format.CheckJSON(shown, data, formatVersion); err != nil {
		return err
	}
	var m meta
	if err := cmp.Or(err, json.Unmarshal(data, &m)); err != nil {
		return &DamageError{Path: shown, Cause: err}
	}
	maps.DeleteFunc(m.TakenBack, func(_ zones.Node, all []takeBack) bool { return len(all) == 0 })
	if m.Owner != owner {
		return fmt.Errorf("%s belongs to another node or mesh: put this node's data folder back, or move that one away", shown)
	}
	s.meta = m
	return nil
}
