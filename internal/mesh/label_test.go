package mesh_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/label"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/zones"
)

func TestLabelsOpenUnlessTheyAreNewer(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	layout, err := plan.LatticeLayout(config.Geometry{Size: "3"})
	check(err)
	blueprint, err := plan.Draw(plan.Spec{Layout: layout})
	check(err)
	m, err := blueprint.Build(t.TempDir())
	check(err)
	liar := m.Members[4]
	path := filepath.Join(string(liar.Folder), "byzantine.json")

	version1, err := os.ReadFile(filepath.Join("testdata", "byzantine-version1.json"))
	check(err)
	check(os.WriteFile(path, version1, 0o600))
	for epoch, want := range map[uint64][]zones.Node{3: {4}, 4: nil} {
		if got, err := m.Liars(epoch); err != nil || !slices.Equal(got, want) {
			t.Errorf("in epoch %d the liars are %v (%v), want %v", epoch, got, err, want)
		}
	}

	const newer = `{"version":2,"epoch":["laid out anew"]}`
	check(os.WriteFile(path, []byte(newer), 0o600))
	err = label.Write(liar.Folder, 3)
	if after, _ := os.ReadFile(path); err == nil || !strings.Contains(err.Error(), "is format 2") || string(after) != newer {
		t.Errorf("a newer file gave %v, and became %s", err, after)
	}
}
