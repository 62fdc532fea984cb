package tally_test

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/tally"
)

var mesh = config.Mesh{ID: "a672b6bf50f516a4d496ad868125d5dc", Epoch: 2}

func TestVersion1OpensWholeAndIsWrittenAlike(t *testing.T) {
	got, err := tally.Read("testdata/v1", mesh)
	if want := (tally.Tally{Healed: []string{"2,4", "3,3"}, Away: 70, Behind: 5}); err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("read %+v, %v", got, err)
	}
	dir := t.TempDir()
	err = got.Write(config.Folder(dir), mesh)
	written, _ := os.ReadFile(filepath.Join(dir, "tally.json"))
	if fixture, _ := os.ReadFile("testdata/v1/tally.json"); err != nil || !bytes.Equal(written, fixture) {
		t.Errorf("wrote %s, %v", written, err)
	}
}

func TestAnotherEpochOrMeshStartsAfresh(t *testing.T) {
	for _, other := range []config.Mesh{{ID: mesh.ID, Epoch: 3}, {ID: "other", Epoch: 2}} {
		if got, err := tally.Read("testdata/v1", other); err != nil || !reflect.DeepEqual(got, tally.Tally{}) {
			t.Errorf("in %+v: %+v, %v", other, got, err)
		}
	}
}

func TestADamagedOrNewerFileIsRefused(t *testing.T) {
	for text, want := range map[string]string{"": "is damaged", "{}": "is damaged", `{"version":2}`: "is format 2"} {
		dir := t.TempDir()
		if err := os.WriteFile(filepath.Join(dir, "tally.json"), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := tally.Read(config.Folder(dir), mesh); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: %v", text, err)
		}
	}
}
