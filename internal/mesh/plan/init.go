package plan

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/durable"
	"github.com/zonecast/zonecast/internal/sys/linger"
	"github.com/zonecast/zonecast/zones"
)

// A builder writes a mesh's folder, and can take back what it wrote.
type builder struct {
	*Blueprint
	ctx  context.Context
	dir  string
	made []string
}

// Build writes the mesh into dir, whole or not at all. A key that is already
// in a node's folder is kept and used.
func (b *Blueprint) Build(dir string) (*mesh.Mesh, error) {
	return b.BuildContext(context.Background(), dir)
}

// BuildContext is [Blueprint.Build], and takes back what it wrote if ctx ends first.
func (b *Blueprint) BuildContext(ctx context.Context, dir string) (*mesh.Mesh, error) {
	if mesh.Exists(dir) {
		return nil, fmt.Errorf("%s already holds a mesh, which is never overwritten: give another --dir, or delete it", dir)
	}
	if b.spec.HostsFile == "" {
		if err := b.claimPorts(); err != nil {
			return nil, err
		}
	}
	defer linger.Hold()()
	w := builder{Blueprint: b, ctx: ctx, dir: dir}
	if err := w.build(); err != nil {
		for _, path := range slices.Backward(w.made) {
			_ = os.RemoveAll(path) // the first error is the one that explains
		}
		return nil, err
	}
	return mesh.Open(dir)
}

func (w *builder) build() error {
	peers, err := w.makeKeys()
	if err != nil {
		return err
	}
	for node := range zones.Node(len(w.assigned)) {
		if err := context.Cause(w.ctx); err != nil {
			return err
		}
		folder := w.folder(node)
		if err := w.write(folder.Settings(), w.settings(node, peers).Encode()); err != nil {
			return err
		}
		if err := w.claim(folder.Data()); err != nil {
			return err
		}
		if err := store.Create(folder.Data(), store.Owner{Mesh: w.Parameters.ID, Epoch: w.Parameters.Epoch, Node: node}); err != nil {
			return err
		}
	}
	if w.spec.HostsFile != "" {
		if err := w.write(filepath.Join(w.dir, inventoryFile), inventory(w.hosts)); err != nil {
			return err
		}
	}
	return w.describeMesh()
}

func (w *builder) folder(node zones.Node) config.Folder {
	return config.Folder(filepath.Join(w.dir, w.assigned[node].host.folder, mesh.FolderName(w.spec.Topology.Name(node))))
}

func (w *builder) makeKeys() (peers []string, err error) {
	for node := range zones.Node(len(w.assigned)) {
		if err := context.Cause(w.ctx); err != nil {
			return nil, err
		}
		folder := w.folder(node)
		w.noteNew(w.dir, filepath.Dir(string(folder)), string(folder), folder.Key())
		if err := durable.MkdirAll(string(folder), 0o700); err != nil {
			return nil, err
		}
		peer, err := w.peerAt(node, folder)
		if err != nil {
			return nil, err
		}
		peers = append(peers, peer)
	}
	return peers, nil
}

func (w *builder) settings(node zones.Node, peers []string) config.Node {
	t, s := w.spec.Topology, w.assigned[node]
	settings := config.Node{
		Name: t.Name(node), Mesh: w.Parameters, Listen: s.at(s.host.Listen, s.host.ListenPort),
		API: s.at(s.host.Listen, w.spec.APIPort), Metrics: s.at(s.host.Listen, w.spec.MetricsPort),
	}
	if settings.Heal = w.Heal; settings.Heals() {
		settings.HealFirst = config.LongWait(w.spec.HealFirst)
		settings.SetLoneWait(w.spec.HealLone)
	}
	for _, q := range t.Neighbours(node) {
		far := w.assigned[q]
		settings.Neighbours = append(settings.Neighbours, config.Neighbour{Name: t.Name(q), Address: far.at(far.host.Address, far.host.Port), Peer: peers[q]})
	}
	if w.Parameters.Shape == config.ShapeGraph {
		if settings.Heals() {
			view := zones.ViewOf(t, node)
			settings.Detours = config.EncodeDetours(view.Detours(), view.Whole)
		}
		for source := range zones.Node(t.Nodes()) {
			settings.Sources = append(settings.Sources, t.Name(source))
		}
		for _, z := range t.MyCtr(node) {
			settings.Zones = append(settings.Zones, config.Zone{Name: z.Name, Core: nodeset.Names(t, z.Core), Border: nodeset.Names(t, z.Border)})
		}
	}
	return settings
}

// describeMesh writes the top mesh.toml last, once all else is on disk, so that
// a folder that has it is whole even after a power cut.
func (w *builder) describeMesh() error {
	files := map[string][]byte{}
	if graph, ok := w.spec.Topology.(*zones.Graph); ok {
		var topology bytes.Buffer
		if err := topofile.Write(&topology, graph); err != nil {
			return err
		}
		files[mesh.TopologyFile] = topology.Bytes()
	}
	if !w.spec.Places.Empty() {
		files[topofile.PlacesFile] = w.spec.Places.Encode()
	}
	for _, folder := range append(w.HostFolders(), ".") {
		for name, data := range files {
			if err := w.write(filepath.Join(w.dir, folder, name), data); err != nil {
				return err
			}
		}
	}
	for _, folder := range w.HostFolders() {
		if err := w.write(filepath.Join(w.dir, folder, mesh.SettingsFile), w.Parameters.Encode()); err != nil {
			return err
		}
	}
	top := filepath.Join(w.dir, mesh.SettingsFile)
	if err := cmp.Or(w.claim(top), durable.SyncTree(w.dir)); err != nil {
		return err
	}
	return durable.WriteFile(top, w.Parameters.Encode(), 0o600)
}

func (w *builder) noteNew(paths ...string) {
	for _, path := range paths {
		if !mesh.Present(path) {
			w.made = append(w.made, path)
		}
	}
}

func (w *builder) claim(path string) error {
	if mesh.Present(path) {
		return fmt.Errorf("%s is in the way, and is never overwritten: give another --dir", path)
	}
	w.made = append(w.made, path)
	return nil
}

func (w *builder) write(path string, data []byte) error {
	if err := w.claim(path); err != nil {
		return err
	}
	file, err := durable.Create(path, 0o600)
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return cmp.Or(err, file.Close())
}
