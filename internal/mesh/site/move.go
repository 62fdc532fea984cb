package site

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/launch"
	"github.com/zonecast/zonecast/internal/sys/durable"
)

// A node's folder waits in one of these while its store goes from one site to another, so that it runs in neither.
const (
	leavingDir  = ".leaving"
	arrivingDir = ".arriving"
	chunkSize   = 4 << 20
)

// A Move is one step in taking a node's store to another site.
type Move struct {
	Node string
	Step Step
	// File, within the node's folder, and Offset are for Fetch and Put.
	File   string `json:",omitempty"`
	Offset int64  `json:",omitempty"`
	Data   []byte `json:",omitempty"`
}

// A Step of a move.
type Step string

// The steps, in their order.
const (
	Release Step = "release" // stops the node, and lists its files
	Clear   Step = "clear"   // readies the other site, unless the store is there already
	Fetch   Step = "fetch"
	Put     Step = "put"
	Land    Step = "land"
	Forget  Step = "forget" // sets the old folder aside
)

// Moved is the answer to a step.
type Moved struct {
	Files  map[string]int64 `json:",omitempty"`
	Data   []byte           `json:",omitempty"`
	Landed bool             `json:",omitempty"`
}

// Travels reports whether a file of a node's folder moves with it. Its key and its earlier epochs do not.
func Travels(file string, m config.Mesh) bool {
	return path.Dir(file) == store.EpochDir("data", m.Epoch) && path.Clean(file) == file ||
		slices.Contains([]string{"data.numbering", "tally.json", "evicted.json", "evidence.json", "byzantine.json", "repair.json"}, file)
}

func (s *Site) move(ctx context.Context, nodes []node, m Move) (*Moved, error) {
	home, err := folderOf(s.Dir, m.Node)
	if err != nil {
		return nil, err
	}
	leaving, _ := folderOf(filepath.Join(s.Dir, leavingDir), m.Node)
	arriving, _ := folderOf(filepath.Join(s.Dir, arrivingDir), m.Node)
	if m.File != "" && !filepath.IsLocal(m.File) {
		return nil, fmt.Errorf("%.80q is not in the node's folder", m.File)
	}
	switch m.Step {
	case Release:
		return release(ctx, only(nodes, []string{m.Node}), leaving)
	case Clear:
		return &Moved{Landed: store.Exists(home.Data())}, os.RemoveAll(string(arriving))
	case Fetch:
		return fetch(filepath.Join(string(leaving), m.File), m.Offset)
	case Put:
		return &Moved{}, put(filepath.Join(string(arriving), m.File), m.Offset, m.Data)
	case Land:
		return &Moved{Landed: true}, s.land(arriving, home)
	case Forget:
		if settings, err := config.ReadNode(leaving.Settings()); mesh.Present(string(leaving)) {
			return &Moved{}, cmp.Or(err, SetAside(s.Dir, string(leaving), settings.Mesh))
		}
		return &Moved{}, nil
	}
	return nil, fmt.Errorf("there is no step %.40q: run the same release everywhere", m.Step)
}

func release(ctx context.Context, here []node, leaving config.Folder) (*Moved, error) {
	if len(here) > 0 && !mesh.Present(string(leaving)) {
		if _, err := launch.Down(ctx, membersOf(here)); err != nil {
			return nil, err
		}
		if err := durable.Move(string(here[0].Folder), string(leaving)); err != nil {
			return nil, err
		}
	}
	moved := &Moved{Files: map[string]int64{}}
	if !mesh.Present(string(leaving)) {
		return moved, nil
	}
	settings, err := config.ReadNode(leaving.Settings())
	if err != nil {
		return nil, err
	}
	return moved, fs.WalkDir(os.DirFS(string(leaving)), ".", func(file string, entry fs.DirEntry, err error) error {
		if err != nil || !entry.Type().IsRegular() || !Travels(file, settings.Mesh) {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			moved.Files[file] = info.Size()
		}
		return err
	})
}

func fetch(path string, offset int64) (*Moved, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	data, err := io.ReadAll(io.NewSectionReader(file, offset, chunkSize))
	return &Moved{Data: data}, err
}

func put(path string, offset int64, data []byte) error {
	if err := durable.MkdirAll(filepath.Dir(path), 0o700); err != nil {
		return err
	}
	file, err := durable.Open(path, os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	_, err = file.WriteAt(data, offset)
	return errors.Join(err, file.Close())
}

func (s *Site) land(arriving, home config.Folder) error {
	if store.Exists(home.Data()) { // it has landed already
		return nil
	}
	if err := cmp.Or(durable.MkdirAll(arriving.Data(), 0o700), durable.SyncTree(string(arriving))); err != nil {
		return err
	}
	if mesh.Present(string(home)) { // with no store, as Clear has found
		if err := SetAside(s.Dir, string(home), config.Mesh{}); err != nil {
			return err
		}
	}
	return durable.Move(string(arriving), string(home))
}
