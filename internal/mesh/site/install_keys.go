package site

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/internal/sys/durable"
)

// nextKeysDir has the keys that were made on a host, until a delivery names them.
const nextKeysDir = ".next-keys"

func (s *Site) nextKey(name string) (peer string, err error) {
	folder, err := folderOf(filepath.Join(s.Dir, nextKeysDir), name)
	if err != nil {
		return "", err
	}
	if _, err := config.ReadKey(folder.Key()); err != nil {
		_ = os.Remove(folder.Key()) // half written, if it is there
	}
	return plan.PeerOf(folder)
}

func (e entry) nextKeyFolder() config.Folder {
	return config.Folder(filepath.Join(filepath.Dir(string(e.Folder)), nextKeysDir, filepath.Base(string(e.Folder))))
}

func peerIn(folder config.Folder) string {
	key, _ := config.ReadKey(folder.Key()) // or else it has none
	return key.Peer.String()
}

func (e entry) checkKey(copied bool) error {
	here := peerIn(e.Folder)
	if len(e.Key) > 0 {
		given, err := config.ParseKey(e.Key, "the key of node "+e.Name)
		if err == nil && mesh.Present(e.Folder.Key()) && given.Peer.String() != here && e.Peer == "" {
			return fmt.Errorf("node %s has another key here than on the controller: delete the wrong one", filepath.Base(string(e.Folder)))
		}
		return err
	}
	if copied || here != "" && (e.Peer == "" || here == e.Peer) || e.Peer != "" && peerIn(e.nextKeyFolder()) == e.Peer {
		return nil
	}
	folder, _ := filepath.Abs(string(e.Folder)) // or else it is left out
	return fmt.Errorf("node %s has no key here or on the controller: put it in %s, or run `zonecast replace --node %s`", filepath.Base(folder), folder, e.Name)
}

func (in *installation) writeKey(e entry) error {
	switch next := e.nextKeyFolder(); {
	case len(e.Key) > 0 && (e.Peer != "" || !mesh.Present(e.Folder.Key())):
		return in.update(e.Folder.Key(), e.Key)
	case e.Peer != "" && peerIn(next) == e.Peer:
		in.changed.Store(true)
		defer os.Remove(string(next)) //nolint:errcheck // it is empty
		return durable.Move(next.Key(), e.Folder.Key())
	}
	return nil
}
