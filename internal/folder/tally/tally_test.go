package tally_test

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/tally"
)

var (
	mesh = config.Mesh{ID: "a672b6bf50f516a4d496ad868125d5dc", Epoch: 2}
	noon = time.Date(2026, 3, 1, 12, 0, 0, 0, time.UTC)
)

func TestALossIsAWarningForTenMinutesAndNamesItsCause(t *testing.T) {
	var losses tally.Tally
	losses.Add(70, 0, noon)
	losses.Add(0, 5, noon.Add(5*time.Minute))
	for minutes, want := range map[time.Duration][]string{6: {"was away", "could not keep up"}, 11: {"could not keep up"}, 16: nil, -60: nil} {
		if got := losses.Warnings(noon.Add(minutes * time.Minute)); !slices.EqualFunc(got, want, strings.Contains) {
			t.Errorf("after %d minutes: %q", minutes, got)
		}
	}
}

func TestVersion1OpensWithEveryBorderWidened(t *testing.T) {
	got, err := tally.Read("testdata/v1", mesh)
	want := tally.Tally{
		Healed: []string{"2,4", "3,3"}, Widened: map[string][]string{"2,4": {"*"}, "3,3": {"*"}}, Down: map[string]time.Duration{"2,4": 0, "3,3": 0},
		Away: 70, Behind: 5, AwayAt: noon, BehindAt: noon.Add(30 * time.Minute),
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("read %+v, %v", got, err)
	}
}

func TestVersion2OpensWholeAndIsWrittenAlike(t *testing.T) {
	got, err := tally.Read("testdata/v2", mesh)
	want := tally.Tally{
		Healed: []string{"2,4", "3,3"}, Widened: map[string][]string{"3,3": {"1x1 at 2,3"}}, Down: map[string]time.Duration{"3,3": time.Minute}, Away: 70, AwayAt: noon,
	}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("read %+v, %v", got, err)
	}
	if fixture, _ := os.ReadFile("testdata/v2/tally.json"); !bytes.Equal(written(t, got), fixture) {
		t.Errorf("wrote %s", written(t, got))
	}
	if never := written(t, tally.Tally{Away: 1}); !bytes.HasPrefix(never, []byte(`{"version":1,`)) {
		t.Errorf("a node that has never healed writes %s", never)
	}
}

func written(t *testing.T, kept tally.Tally) []byte {
	dir := t.TempDir()
	if err := kept.Write(config.Folder(dir), mesh); err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(filepath.Join(dir, "tally.json"))
	return text
}

func TestAnotherEpochOrMeshStartsAfresh(t *testing.T) {
	for _, other := range []config.Mesh{{ID: mesh.ID, Epoch: 3}, {ID: "other", Epoch: 2}} {
		if got, err := tally.Read("testdata/v1", other); err != nil || !reflect.DeepEqual(got, tally.Tally{}) {
			t.Errorf("in %+v: %+v, %v", other, got, err)
		}
	}
}

func TestADamagedOrNewerFileIsRefused(t *testing.T) {
	for text, want := range map[string]string{"": "is damaged", "{}": "is damaged", `{"version":3}`: "is format 3"} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "tally.json"), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := tally.Read(config.Folder(dir), mesh); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}
