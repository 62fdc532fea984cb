package mesh

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/config"
	"github.com/zonecast/zonecast/zones"
)

func TestConfessionsOpenUnlessTheyAreNewer(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	layout, err := LatticeLayout(config.Geometry{Size: "3"})
	check(err)
	blueprint, err := Draw(Spec{Layout: layout})
	check(err)
	m, err := blueprint.Build(t.TempDir())
	check(err)
	liar := m.Members[4]

	version1, err := os.ReadFile(filepath.Join("testdata", "byzantine-version1.json"))
	check(err)
	check(os.WriteFile(liar.confessionPath(), version1, 0o600))
	for epoch, want := range map[uint64][]zones.Node{3: {4}, 4: nil} {
		if got, err := m.Liars(epoch); err != nil || !slices.Equal(got, want) {
			t.Errorf("in epoch %d the liars are %v (%v), want %v", epoch, got, err, want)
		}
	}

	const newer = `{"version":2,"epoch":["laid out anew"]}`
	check(os.WriteFile(liar.confessionPath(), []byte(newer), 0o600))
	err = liar.confess()
	if after, _ := os.ReadFile(liar.confessionPath()); err == nil || !strings.Contains(err.Error(), "is format 2") || string(after) != newer {
		t.Errorf("a newer file gave %v, and became %s", err, after)
	}
}
