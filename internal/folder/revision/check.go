package revision

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/dossier"
	"github.com/zonecast/zonecast/internal/folder/label"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/internal/folder/tally"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/record"
	"github.com/zonecast/zonecast/internal/sys/durable"
	"github.com/zonecast/zonecast/zones"
)

// An Outcome is what a node's check found, by source. It leaves out those with nothing to tell.
type Outcome map[string]record.Finding

func outcomePath(folder config.Folder) string { return filepath.Join(string(folder), "repair.json") }

// ReadOutcome is not found until the node's check for the mesh's last repair has begun.
func ReadOutcome(folder config.Folder, m config.Mesh) (_ Outcome, found bool, err error) {
	return read[Outcome](outcomePath(folder), stampOf(m, m.Repaired))
}

// Examine sets a store against the records, but for the node's own values. With reached,
// it looks only at what the store held when it had got that far.
func (r Records) Examine(values *store.Store, at config.Position, reached func(zones.Node) (floor, next uint64)) Outcome {
	found := Outcome{}
	for name, one := range r.Sources {
		if source, err := at.Names.Parse(name); err == nil && source != at.View.Self {
			floor, next := values.Range(source)
			if reached != nil {
				thenFloor, thenNext := reached(source)
				floor, next = min(floor, thenFloor), min(next, thenNext)
			}
			if f := one.Examine(values, source, floor, next); f != (record.Finding{}) {
				found[name] = f
			}
		}
	}
	return found
}

// Check takes a store through the mesh's last repair, unless it has been. The node must not
// link before that. The caller holds the folder's lock, and must close the store after an error.
func Check(folder config.Folder, node config.Loaded, values *store.Store) (Outcome, error) {
	m, at := node.Node.Mesh, node.Position
	if values.Checked() >= m.Repaired {
		return nil, nil
	}
	held := slices.Collect(values.Sources())
	records, found, err := Records{}, false, error(nil)
	if folder != "" {
		records, found, err = ReadOwnRecords(folder, m)
		defer os.Remove(sincePath(folder)) //nolint:errcheck // one that stays is for another process or repair
	}
	switch relayed := nodeset.Minus(held, []zones.Node{at.View.Self}); {
	case !found && len(relayed) == 0:
		return nil, values.Repair(m.Repaired, nil)
	case !found:
		return nil, cmp.Or(err, fmt.Errorf("its store has not been through the repair of revision %d, and %s lacks the %s for that: run `zonecast apply`",
			m.Repaired, folder, RecordsFile))
	case len(held) == 0 && !values.Wiped():
		startAtFloors(values, at, records, m.History)
	}
	outcome := records.Examine(values, at, nil)
	var cuts []store.Cut
	for _, source := range held {
		name := at.Names.Name(source)
		if f := outcome[name]; f.From > 0 {
			cuts = append(cuts, store.Cut{Source: source, Name: name, From: f.From, Floor: records.Sources[name].Floor})
		}
	}
	if err := startAfresh(folder, node, records, outcome); err != nil {
		return nil, err
	}
	return outcome, values.Repair(m.Repaired, cuts)
}

// startAtFloors is for a new node, which has lost nothing by what went before it came.
func startAtFloors(values *store.Store, at config.Position, records Records, history int) {
	for name, r := range records.Sources {
		if source, err := at.Names.Parse(name); err == nil && source != at.View.Self && r.Start(history) > 1 {
			values.RaiseFloor(source, r.Start(history))
		}
	}
}

// startAfresh forgets what the repair makes good. It does so once, though an old copy of the store is checked again.
func startAfresh(folder config.Folder, node config.Loaded, records Records, outcome Outcome) error {
	m := node.Node.Mesh
	if _, done, _ := ReadOutcome(folder, m); done {
		return nil
	}
	kept, err := tally.Read(folder, m)
	if err != nil {
		return err
	}
	falseFloor := false
	for _, f := range outcome {
		falseFloor = falseFloor || f.FalseFloor > 0
	}
	kept = kept.Repaired(nodeset.Names(node.Position.Names, node.Position.View.Neighbours), records.Whole, falseFloor)
	if err = kept.Write(folder, m); err == nil && records.Whole {
		err = dossier.Clear(folder)
	}
	if _, vouched := records.Sources[node.Node.Name]; err == nil && records.Whole && vouched {
		err = label.Clear(folder)
	}
	if err != nil {
		return err
	}
	return durable.WriteFile(outcomePath(folder), encode(stampOf(m, m.Repaired), outcome), 0o600)
}
