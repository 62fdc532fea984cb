// Package evicted keeps the list of neighbours that a node refuses. It outlasts
// the node's data and the epoch, as a liar does.
package evicted

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/sys/durable"
	"github.com/zonecast/zonecast/internal/sys/format"
)

const formatVersion = 1

type file struct {
	Version int      `json:"version"`
	Evicted []string `json:"evicted"`
}

func pathIn(folder config.Folder) string { return filepath.Join(string(folder), "evicted.json") }

// Read returns the names of the neighbours that are refused.
func Read(folder config.Folder) ([]string, error) {
	path := pathIn(folder)
	data, found, err := format.ReadJSON(path, formatVersion)
	if !found {
		return nil, err
	}
	var f file
	if err := json.Unmarshal(data, &f); err != nil || f.Version != formatVersion {
		return nil, fmt.Errorf("%s is damaged: delete it, and run `zonecast evict` again for each node that was evicted", path)
	}
	return f.Evicted, nil
}

// Set puts a neighbour on the list or takes it off. The caller holds the folder's lock.
func Set(folder config.Folder, neighbour string, evicted bool) error {
	names, err := Read(folder)
	if err != nil || slices.Contains(names, neighbour) == evicted {
		return err
	}
	if names = slices.DeleteFunc(names, func(name string) bool { return name == neighbour }); evicted {
		names = append(names, neighbour)
	}
	data, _ := json.Marshal(file{formatVersion, names}) // strings cannot fail
	return durable.WriteFile(pathIn(folder), append(data, '\n'), 0o600)
}
