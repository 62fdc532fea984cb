package site

import (
	"path/filepath"
	"reflect"
	"slices"

	"github.com/zonecast/zonecast/internal/folder/evicted"
	"github.com/zonecast/zonecast/internal/mesh"
)

// Preview reports whether a delivery would change the site, or leave a restart due, and refuses
// what an installation would. It writes nothing, and needs no lock.
func (s *Site) Preview(d *Delivery) (changes bool, err error) {
	in, err := newInstallation(s.Dir, d, false)
	if err != nil {
		return false, err
	}
	if s.Deployed {
		if _, changes, err = in.restartDue(s.Executable); err != nil {
			return false, err
		}
	}
	files, settings := in.files(), in.Mesh.Encode()
	files[mesh.SettingsFile] = &settings
	for name, text := range files {
		old, err := readIfThere(filepath.Join(in.dir, name))
		if err != nil {
			return false, err
		}
		changes = changes || !slices.Equal(old, *text)
	}
	return changes || mesh.Present(filepath.Join(in.dir, RestartDue)) || len(in.others()) > 0 || slices.ContainsFunc(in.entries, entry.differs), nil
}

func (e entry) differs() bool {
	refused, _ := evicted.Read(e.Folder) // or else it lacks them all
	return !reflect.DeepEqual(e.before, e.settings) || !mesh.Present(e.Folder.Key()) || e.Peer != "" && e.Peer != peerIn(e.Folder) ||
		slices.ContainsFunc(e.Evicted, func(name string) bool { return !slices.Contains(refused, name) })
}
