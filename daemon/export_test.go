package daemon

import (
	"path/filepath"
	"sync"

	"github.com/zonecast/zonecast/internal/folder/store"
)

// Disks has a [store.Fault] for each folder whose disk a test may break.
var Disks sync.Map

func init() {
	openOnDisk = func(root string, owner store.Owner, k store.Keeping) (*store.Store, error) {
		if fault, found := Disks.Load(filepath.Dir(root)); found {
			return store.OpenFaulty(root, owner, k, fault.(store.Fault))
		}
		return store.Open(root, owner, k)
	}
}
