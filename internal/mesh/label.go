package mesh

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/sys/durable"
	"github.com/zonecast/zonecast/internal/sys/format"
	"github.com/zonecast/zonecast/zones"
)

// A label records that a node ran as Byzantine. Its lies outlast its
// process, so the audit must know of it until the epoch is raised.
type label struct {
	Version int    `json:"version"`
	Epoch   uint64 `json:"epoch"`
}

const labelVersion = 1

func (m Member) labelPath() string { return filepath.Join(string(m.Folder), "byzantine.json") }

// Label records that the member runs as Byzantine in its present epoch.
func (m Member) Label() error {
	node, err := config.ReadNode(m.Folder.Settings())
	if err != nil {
		return err
	}
	if _, err := m.labelled(node.Mesh.Epoch); err != nil { // a newer file is left as it is
		return err
	}
	data, err := json.Marshal(label{labelVersion, node.Mesh.Epoch})
	if err != nil {
		return err
	}
	return durable.WriteFile(m.labelPath(), append(data, '\n'), 0o600)
}

func (m Member) labelled(epoch uint64) (bool, error) {
	path := m.labelPath()
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return false, nil
	} else if err := cmp.Or(err, format.CheckJSON(path, data, labelVersion)); err != nil {
		return false, err
	}
	var c label
	if err := json.Unmarshal(data, &c); err != nil {
		return false, fmt.Errorf("%s: %w", path, err)
	}
	return c.Epoch == epoch, nil
}

// Liars lists the members that have ever run as Byzantine in an epoch.
func (m *Mesh) Liars(epoch uint64) (liars []zones.Node, err error) {
	for _, member := range m.Members {
		if lied, err := member.labelled(epoch); err != nil {
			return nil, err
		} else if lied {
			liars = append(liars, member.Node)
		}
	}
	return liars, nil
}
