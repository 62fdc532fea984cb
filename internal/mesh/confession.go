package mesh

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/zonecast/zonecast/internal/config"
	"github.com/zonecast/zonecast/internal/durable"
	"github.com/zonecast/zonecast/internal/format"
	"github.com/zonecast/zonecast/zones"
)

// A confession records that a node ran as Byzantine. Its lies outlast its
// process, so the audit must know of it until the epoch is raised.
type confession struct {
	Version int    `json:"version"`
	Epoch   uint64 `json:"epoch"`
}

const confessionVersion = 1

func (m Member) confessionPath() string { return filepath.Join(string(m.Folder), "byzantine.json") }

func (m Member) confess() error {
	node, err := config.ReadNode(m.Folder.Settings())
	if err != nil {
		return err
	}
	if _, err := m.confessed(node.Mesh.Epoch); err != nil { // a newer file is left as it is
		return err
	}
	data, err := json.Marshal(confession{confessionVersion, node.Mesh.Epoch})
	if err != nil {
		return err
	}
	return durable.WriteFile(m.confessionPath(), append(data, '\n'), 0o600)
}

func (m Member) confessed(epoch uint64) (bool, error) {
	path := m.confessionPath()
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err := cmp.Or(err, format.CheckJSON(path, data, confessionVersion)); err != nil {
		return false, err
	}
	var c confession
	if err := json.Unmarshal(data, &c); err != nil {
		return false, fmt.Errorf("%s: %w", path, err)
	}
	return c.Epoch == epoch, nil
}

// Liars lists the members that have ever run as Byzantine in an epoch.
func (m *Mesh) Liars(epoch uint64) (liars []zones.Node, err error) {
	for _, member := range m.Members {
		if lied, err := member.confessed(epoch); err != nil {
			return nil, err
		} else if lied {
			liars = append(liars, member.Node)
		}
	}
	return liars, nil
}
