package site

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/revision"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/durable"
	"github.com/zonecast/zonecast/internal/sys/format"
)

const formatVersion = 1

// A Delivery is all that a site should hold, but for what its nodes write.
type Delivery struct {
	Version int
	Mesh    config.Mesh
	// These are the texts of files, and empty for one that the mesh lacks.
	Topology, Places, Records []byte
	Nodes                     []Parcel
	// Start has the nodes that are new to the site started.
	Start bool `json:",omitempty"`
}

// A Parcel is one node's share of a delivery.
type Parcel struct {
	Settings config.Node
	// Key is empty if it is made on the host.
	Key []byte `json:",omitempty"`
	Notes
	// Arriving is set while the node's store is on its way from another site. It is not installed without it.
	Arriving bool `json:",omitempty"`
}

// Notes are what a host must hear of a node once. The controller keeps them until it has.
type Notes struct {
	// Fresh is a node that has never run. It gets an empty store, which tells it that it has never published.
	Fresh bool `json:"fresh,omitempty"`
	// Peer is set if the node has a new key, which is to take the place of any other.
	Peer string `json:"peer,omitempty"`
	// Evicted are neighbours that it must refuse.
	Evicted []string `json:"evicted,omitempty"`
}

type notesFile struct {
	Version int `json:"version"`
	Notes
}

func notesPath(folder config.Folder) string { return filepath.Join(string(folder), "undelivered.json") }

func readNotes(folder config.Folder) (Notes, error) {
	data, found, err := format.ReadJSON(notesPath(folder), formatVersion)
	var f notesFile
	if found && json.Unmarshal(data, &f) != nil {
		err = fmt.Errorf("%s is damaged: delete it, and run `zonecast replace` for that node", notesPath(folder))
	}
	return f.Notes, err
}

func addNotes(folder config.Folder, more Notes) error {
	before, err := readNotes(folder)
	if err != nil || !more.Fresh && more.Peer == "" && len(more.Evicted) == 0 {
		return err
	}
	all := Notes{before.Fresh || more.Fresh, cmp.Or(more.Peer, before.Peer), slices.Compact(slices.Sorted(slices.Values(append(before.Evicted, more.Evicted...))))}
	data, _ := json.Marshal(notesFile{formatVersion, all}) // strings cannot fail
	return durable.WriteFile(notesPath(folder), append(data, '\n'), 0o600)
}

// Pack reads the controller's copy of a host's folder, or a site that is its own.
func Pack(dir string) (d *Delivery, err error) {
	d = &Delivery{Version: formatVersion}
	if d.Mesh, err = config.ReadMesh(filepath.Join(dir, mesh.SettingsFile)); err != nil {
		return nil, err
	}
	for name, text := range d.files() {
		if *text, err = readIfThere(filepath.Join(dir, name)); err != nil {
			return nil, err
		}
	}
	nodes, err := nodesIn(dir)
	for _, n := range nodes {
		p := Parcel{Settings: n.settings}
		if err = n.damage; err == nil {
			p.Key, err = readIfThere(n.Folder.Key())
		}
		if err == nil {
			p.Notes, err = readNotes(n.Folder)
		}
		if err != nil {
			return nil, err
		}
		p.Fresh = p.Fresh || !IsDeployed(dir) && n.neverPublished()
		d.Nodes = append(d.Nodes, p)
	}
	return d, err
}

func (d *Delivery) files() map[string]*[]byte {
	return map[string]*[]byte{mesh.TopologyFile: &d.Topology, topofile.PlacesFile: &d.Places, revision.RecordsFile: &d.Records}
}

func readIfThere(path string) ([]byte, error) {
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	return data, err
}

func (n node) neverPublished() (unused bool) {
	err := n.withStore(store.ReadOwn, func(values *store.Store, _ config.Position) error {
		unused = values.Unused()
		return nil
	})
	return unused || errors.Is(err, store.ErrNone) && store.Exists(n.Folder.Data())
}

// A Route is what the playbook knew of how to reach a host's folder, besides the inventory.
type Route struct {
	// Dir has the binary and the folder "mesh". Options are for ssh, as a shell would take them.
	Dir     string `json:"dir,omitempty"`
	Options string `json:"ssh_options,omitempty"`
	// Become is the user for sudo.
	Become string `json:"become,omitempty"`
}

type routeFile struct {
	Version int `json:"version"`
	Route
}

// The record that a host has been deployed is on the controller, because a host that is wiped forgets.
func routePath(dir string) string { return filepath.Join(dir, "deployed") }

// IsDeployed reports that a host's folder on the controller is only a copy, and that the host has had its empty stores.
func IsDeployed(dir string) bool { return mesh.Present(routePath(dir)) }

// ReadRoute returns the zero Route for a host that an earlier release deployed, which left the file empty.
func ReadRoute(dir string) (Route, error) {
	data, _, err := format.ReadJSON(routePath(dir), formatVersion)
	var f routeFile
	if len(data) > 0 && json.Unmarshal(data, &f) != nil {
		err = fmt.Errorf("%s is damaged: empty it, and run the playbook", routePath(dir))
	}
	return f.Route, err
}

// WriteRoute marks a host's folder as deployed, and reports whether that is news.
func WriteRoute(dir string, route Route) (changed bool, err error) {
	data, _ := json.Marshal(routeFile{formatVersion, route}) // strings cannot fail
	return update(routePath(dir), append(data, '\n'))
}

// Delivered is for a copy whose host has all that Pack gave.
func Delivered(dir string) error {
	nodes, err := nodesIn(dir)
	for _, n := range nodes {
		err = cmp.Or(err, durable.Remove(notesPath(n.Folder)))
	}
	return err
}

// update leaves a file alone that has the text already, and removes one that should have none.
func update(path string, text []byte) (changed bool, err error) {
	switch old, err := readIfThere(path); {
	case err != nil || slices.Equal(old, text):
		return false, err
	case len(text) == 0:
		return true, durable.Remove(path)
	}
	return true, durable.WriteFile(path, text, 0o600)
}
