package revision

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/internal/judge/record"
	"github.com/zonecast/zonecast/zones"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// nodeA is one of a, b and c, after the repair of revision 3.
func nodeA(t *testing.T) (config.Folder, config.Loaded) {
	names, err := zones.NewRoster([]string{"a", "b", "c"})
	check(t, err)
	m := config.Mesh{ID: "m", Epoch: 1, Revised: 4, Repaired: 3, History: 100}
	return config.Folder(t.TempDir()), config.Loaded{Node: config.Node{Name: "a", Mesh: m}, Position: config.Position{Names: names}}
}

func holding(values ...string) *store.Store {
	s := store.InMemory(store.Owner{Mesh: "m", Epoch: 1}, store.Keeping{History: 100, Stride: 4})
	for _, value := range values {
		s.Append(1, []byte(value))
		s.Append(2, []byte(value))
	}
	return s
}

func give(t *testing.T, folder config.Folder, m config.Mesh, r record.Record) {
	check(t, os.WriteFile(filepath.Join(string(folder), RecordsFile), Records{Sources: map[string]record.Record{"b": r}}.Encode(m), 0o600))
}

func TestAStoreIsCheckedOnceAndAnOldCopyAgain(t *testing.T) {
	folder, node := nodeA(t)
	if _, err := Check(folder, node, holding("x")); err == nil || !strings.Contains(err.Error(), "has not been through the repair of revision 3") {
		t.Errorf("with no records: %v", err)
	}
	truth, err := record.Take(holding("x", "y"), 1, "salt")
	check(t, err)
	give(t, folder, node.Node.Mesh, truth)
	for range 2 {
		values := holding("x", "lie")
		outcome, err := Check(folder, node, values)
		_, checked := values.Range(1)
		_, unchecked := values.Range(2)
		if check(t, err); outcome["b"].From != 2 || checked != 2 || unchecked != 3 {
			t.Fatalf("%+v, and it holds up to %d and %d", outcome, checked, unchecked)
		}
		values.Append(1, []byte("y"))
		values.Append(1, []byte("published since"))
		if outcome, err = Check(folder, node, values); outcome != nil || err != nil {
			t.Fatalf("it is checked twice: %+v, %v", outcome, err)
		}
	}
	if outcome, found, err := ReadOutcome(folder, node.Node.Mesh); !found || outcome["b"].Lies != 1 {
		t.Error(outcome, err)
	}
}

func TestFilesOfAnotherRevisionAreNotFoundAndDamagedOnesAreNamed(t *testing.T) {
	folder, node := nodeA(t)
	m, later := node.Node.Mesh, node.Node.Mesh
	later.Revised, later.Repaired = 5, 5
	check(t, Part(folder, m, Parting{Left: true}))
	check(t, Part(folder, m, Parting{Retired: true}))
	give(t, folder, m, record.Record{Floor: 9, Next: 1})
	now, _ := ReadParting(folder, m)
	then, _ := ReadParting(folder, later)
	if _, found, err := ReadRecords(string(folder), later); found || err != nil || now != (Parting{true, true}) || then != (Parting{}) {
		t.Error(found, err, now, then)
	}
	if _, _, err := ReadRecords(string(folder), m); err == nil || !strings.Contains(err.Error(), `damaged record of "b"`) {
		t.Error(err)
	}
	for text, want := range map[string]string{"{": "is damaged", `{"version":2}`: "is format 2"} {
		check(t, os.WriteFile(partingPath(folder), []byte(text), 0o600))
		if _, err := ReadParting(folder, m); err == nil || !strings.Contains(err.Error(), want) {
			t.Error(text, err)
		}
	}
}

func TestWhatWasClearedInAnotherProcessIsCheckedAgain(t *testing.T) {
	for pid, want := range map[int]uint64{os.Getpid(): 0, os.Getpid() + 1: 1} {
		folder, node := nodeA(t)
		truth, err := record.Take(holding("x", "y"), 1, "salt")
		check(t, err)
		give(t, folder, node.Node.Mesh, truth)
		check(t, Records{Sources: map[string]record.Record{"b": truth.Since(2)}}.WriteFor(folder, node.Node.Mesh, pid))
		outcome, err := Check(folder, node, holding("lie", "y"))
		if _, gone := os.Stat(sincePath(folder)); err != nil || outcome["b"].From != want || gone == nil {
			t.Errorf("%+v, %v", outcome, err)
		}
	}
}
