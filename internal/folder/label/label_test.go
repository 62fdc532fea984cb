package label_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/label"
	"github.com/zonecast/zonecast/internal/rig"
)

func TestALabelHoldsForItsEpochAlone(t *testing.T) {
	folder := config.Folder(t.TempDir())
	for written := range uint64(3) {
		if written > 0 {
			rig.Check(t, label.Write(folder, written))
		}
		for epoch := uint64(1); epoch <= 3; epoch++ {
			if has, err := label.Has(folder, epoch); err != nil || has != (epoch == written) {
				t.Errorf("labelled in %d, asked of %d: %t, %v", written, epoch, has, err)
			}
		}
	}
}

func TestALabelThatCannotBeReadIsReportedAndKept(t *testing.T) {
	for _, content := range []string{"", `{"version":1,"epo`, `{"version":1,"epoch":-1}`, `{"version":2,"epoch":1}`} {
		dir := t.TempDir()
		path := filepath.Join(dir, "byzantine.json")
		rig.Check(t, os.WriteFile(path, []byte(content), 0o600))
		if has, err := label.Has(config.Folder(dir), 1); has || !strings.Contains(fmt.Sprint(err), path) {
			t.Errorf("%q: %t, %v", content, has, err)
		}
		err := label.Write(config.Folder(dir), 1)
		if kept, _ := os.ReadFile(path); err == nil || string(kept) != content {
			t.Errorf("%q became %q: %v", content, kept, err)
		}
	}
}
