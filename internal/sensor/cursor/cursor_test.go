package cursor

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/client"
)

func TestCursorVersion1IsReadAndWrittenAsItAlwaysWas(t *testing.T) {
	const fixture = "testdata/version1.json"
	want := client.Cursor{Mesh: "00112233445566778899aabbccddeeff", Epoch: 2, Next: map[string]uint64{"1,1": 42, "3,4": 7}}
	if got, err := Read(fixture); err != nil || !reflect.DeepEqual(*got, want) {
		t.Fatalf("read %+v, %v", got, err)
	}
	path := filepath.Join(t.TempDir(), "cursor")
	if err := Write(path, want); err != nil {
		t.Fatal(err)
	}
	written, _ := os.ReadFile(path)
	if stored, _ := os.ReadFile(fixture); !bytes.Equal(written, stored) {
		t.Errorf("wrote %s", written)
	}
}

func TestCursorThatCannotBeUsedIsRefused(t *testing.T) {
	for contents, want := range map[string]string{
		`{"version":2,"next":["laid out anew"]}`: "is format 2",
		`{"version":1,"mesh":"00","epo`:          "is not a cursor",
		`{"version":1}`:                          "is not a cursor",
		``:                                       "is not a cursor",
	} {
		path := filepath.Join(t.TempDir(), "cursor")
		if err := os.WriteFile(path, []byte(contents), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Read(path); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", contents, err, want)
		}
	}
}
