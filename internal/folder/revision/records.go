package revision

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/judge/record"
	"github.com/zonecast/zonecast/internal/sys/durable"
)

// RecordsFile is in the folder of the mesh, and in each node's.
const RecordsFile = "records.json"

// Records are what a repair goes by.
type Records struct {
	// Sources lacks those that could not be checked.
	Sources map[string]record.Record `json:"sources"`
	// Whole is set if no node that is still counted on is among those.
	Whole bool `json:"whole"`
	// Unchecked says why each other source has no record. Disputed has the records that most holders contradict.
	Unchecked map[string]string        `json:"unchecked,omitempty"`
	Disputed  map[string]record.Record `json:"disputed,omitempty"`
	// Process is set in a copy for one running node.
	Process int `json:"process,omitempty"`
}

// Encode returns the text of the [RecordsFile] of a mesh's last repair.
func (r Records) Encode(m config.Mesh) []byte { return encode(stampOf(m, m.Repaired), r) }

// ReadRecords reads those of a mesh's last repair from a folder.
func ReadRecords(dir string, m config.Mesh) (r Records, found bool, err error) {
	return readRecords(filepath.Join(dir, RecordsFile), m)
}

// This file has what is left to check of a store that was examined while its node ran. As it leaves out all that
// was held then, values wait for only a moment. It counts only for that process, whose store cannot have been swapped.
func sincePath(folder config.Folder) string {
	return filepath.Join(string(folder), "records-since.json")
}

// WriteFor gives a running node these records in place of the whole ones.
func (r Records) WriteFor(folder config.Folder, m config.Mesh, pid int) error {
	r.Process = pid
	return durable.WriteFile(sincePath(folder), r.Encode(m), 0o600)
}

// ReadOwnRecords reads those that this process must check a node's store against.
func ReadOwnRecords(folder config.Folder, m config.Mesh) (r Records, found bool, err error) {
	if r, found, _ = readRecords(sincePath(folder), m); found && r.Process == os.Getpid() {
		return r, true, nil
	}
	return ReadRecords(string(folder), m)
}

func readRecords(path string, m config.Mesh) (r Records, found bool, err error) {
	r, found, err = read[Records](path, stampOf(m, m.Repaired))
	for name, one := range r.Sources {
		if !one.Sound() {
			return Records{}, false, fmt.Errorf("%s has a damaged record of %.80q: delete the file, and run `zonecast repair`", path, name)
		}
	}
	return r, found, err
}
