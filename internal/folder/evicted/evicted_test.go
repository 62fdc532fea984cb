package evicted

import (
	"bytes"
	"cmp"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/folder/config"
)

func TestVersion1IsReadAndWrittenAsItAlwaysWas(t *testing.T) {
	if names, err := Read("testdata"); err != nil || !slices.Equal(names, []string{"3,4", "2,3"}) {
		t.Fatalf("read %v, %v", names, err)
	}
	folder := config.Folder(t.TempDir())
	if err := cmp.Or(Set(folder, "1,1", true), Set(folder, "3,4", true), Set(folder, "2,3", true), Set(folder, "3,4", true), Set(folder, "1,1", false)); err != nil {
		t.Fatal(err)
	}
	written, _ := os.ReadFile(pathIn(folder))
	if fixture, _ := os.ReadFile(pathIn("testdata")); !bytes.Equal(written, fixture) {
		t.Errorf("wrote %s", written)
	}
}

func TestAListThatCannotBeReadAdmitsNobody(t *testing.T) {
	for contents, want := range map[string]string{"": "is damaged", `{"evicted":["1,1"]}`: "is damaged", `{"version":2}`: "is format 2"} {
		folder := config.Folder(t.TempDir())
		if err := os.WriteFile(pathIn(folder), []byte(contents), 0o600); err != nil {
			t.Fatal(err)
		}
		if err := Set(folder, "2,2", true); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", contents, err, want)
		}
	}
}
