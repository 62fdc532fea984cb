package site

import (
	"cmp"
	"os"
	"path/filepath"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/durable"
)

// welcome is for a node that is new here, or on a new box. It gives no store to a node that may have run before, or it would use its seqs again.
func (in *installation) welcome(e entry) error {
	known := mesh.Present(e.Folder.Settings())
	if known && e.Peer == "" {
		return nil
	}
	if !known && e.Fresh && !store.Exists(e.Folder.Data()) {
		if err := cmp.Or(store.Create(e.Folder.Data(), ownerOf(e.settings, e.loaded.Position)), durable.SyncTree(e.Folder.Data())); err != nil {
			return err
		}
	}
	if !known && e.Next > 0 {
		if err := e.continueAt(e.Next); err != nil {
			return err
		}
	}
	return in.update(startPath(e.Folder), []byte(startText))
}

// takeStoreBack looks for the store that the node had when it was removed, which may hold values that no other does.
func (e entry) takeStoreBack(next uint64) (taken bool, err error) {
	aside := filepath.Join(filepath.Dir(string(e.Folder)), RemovedDir)
	folders, _ := os.ReadDir(aside) // or there is none
	for _, folder := range folders {
		old := config.Folder(filepath.Join(aside, folder.Name()))
		values, err := store.ReadOwn(old.Data(), ownerOf(e.settings, e.loaded.Position))
		if err != nil { // as with any other node's
			continue
		}
		_, reached := values.Range(e.loaded.Position.View.Self)
		if wiped := values.Wiped(); values.Release() == nil && reached == next && !wiped && !mesh.Present(e.Folder.Data()) {
			return true, durable.Move(old.Data(), e.Folder.Data())
		}
	}
	return false, nil
}

func (e entry) continueAt(seq uint64) error {
	if taken, err := e.takeStoreBack(seq); taken || err != nil {
		return err
	}
	values, err := e.openStore(e.loaded.Position)
	if err != nil {
		return err
	}
	if values.Wiped() {
		err = values.Continue(max(seq, values.Reached()))
	}
	return cmp.Or(err, values.Close())
}
