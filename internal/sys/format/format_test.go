package format_test

import (
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
	"github.com/zonecast/zonecast/internal/sys/format"
)

func TestOnlyALaterFormatIsRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	const later = "f is format 3, and this release reads up to 2: run a newer zonecast"
	for content, want := range map[string]string{`{"version":1}`: "<nil>", `{"version":2}`: "<nil>", `{"vers`: "<nil>", `{"new":[],"version":3}`: later} {
		rig.Check(t, os.WriteFile("f", []byte(content), 0o600))
		if data, found, err := format.ReadJSON("f", 2); fmt.Sprint(err) != want || found != (err == nil) || found && string(data) != content {
			t.Errorf("%s: %q, %t, %v", content, data, found, err)
		}
	}
}

func TestAnAbsentFileIsNoErrorButAnUnreadableOneIs(t *testing.T) {
	dir := t.TempDir()
	for path, fails := range map[string]bool{filepath.Join(dir, "absent"): false, dir: true} {
		if _, found, err := format.ReadJSON(path, 1); found || fails != (err != nil) {
			t.Errorf("%s: %t, %v", path, found, err)
		}
	}
}
