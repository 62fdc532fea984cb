// Package dossier keeps a node's evidence against its neighbours, for one epoch.
package dossier

import (
	"encoding/json"
	"fmt"
	"path/filepath"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/judge/evidence"
	"github.com/zonecast/zonecast/internal/sys/durable"
	"github.com/zonecast/zonecast/internal/sys/format"
)

func pathIn(folder config.Folder) string { return filepath.Join(string(folder), "evidence.json") }

// Read returns nothing if the folder has no evidence from the node's epoch.
func Read(folder config.Folder, node config.Node) ([]evidence.Account, error) {
	path := pathIn(folder)
	data, found, err := format.ReadJSON(path, evidence.Version)
	if !found {
		return nil, err
	}
	var t evidence.Testimony
	if err := json.Unmarshal(data, &t); err != nil || t.Version != evidence.Version {
		return nil, fmt.Errorf("%s is damaged: delete it, and lose what the node has seen of its neighbours", path)
	}
	if t.Mesh != node.Mesh.ID || t.Epoch != node.Mesh.Epoch || t.Node != node.Name {
		return nil, nil
	}
	return t.Neighbours, nil
}

// Write returns once the accounts are on disk.
func Write(folder config.Folder, node config.Node, accounts []evidence.Account) error {
	t := evidence.Testimony{Version: evidence.Version, Mesh: node.Mesh.ID, Epoch: node.Mesh.Epoch, Node: node.Name, Neighbours: accounts}
	data, _ := json.Marshal(t) // strings and numbers cannot fail
	return durable.WriteFile(pathIn(folder), append(data, '\n'), 0o600)
}

// Clear is for evidence that a repair has dealt with.
func Clear(folder config.Folder) error { return durable.Remove(pathIn(folder)) }
