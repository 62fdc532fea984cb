package durable_test

import (
	"fmt"
	"os"
	"path/filepath"
	"syscall"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
	"github.com/zonecast/zonecast/internal/sys/durable"
)

func TestAFileIsReplacedWithItsModeDespiteAnOldDraft(t *testing.T) {
	path := filepath.Join(t.TempDir(), "file")
	rig.Check(t, durable.WriteFile(path, []byte("the first"), 0o600), os.Chmod(path, 0o640), os.WriteFile(path+".new", []byte("torn draft"), 0o600))
	rig.Check(t, durable.WriteFile(path, []byte("next"), 0o600))
	info, err := os.Stat(path)
	rig.Check(t, err)
	if data, _ := os.ReadFile(path); string(data) != "next" || info.Mode() != 0o640 {
		t.Errorf("it holds %q with mode %v", data, info.Mode())
	}
}

func TestWhatFailsChangesNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	rig.Check(t, os.WriteFile("file", []byte("old"), 0o600), os.MkdirAll("file.new/in", 0o700), os.Mkdir("folder", 0o700), os.Symlink("absent", "link"))
	second := func(_ *os.File, err error) error { return err }
	for what, err := range map[string]error{
		"writing with no draft":   durable.WriteFile("file", nil, 0o600),
		"writing over a folder":   durable.WriteFile("folder", nil, 0o600),
		"creating what exists":    second(durable.Create("file", 0o600)),
		"creating through a link": second(durable.Open("link", os.O_WRONLY, 0o600)),
		"a folder within a file":  durable.MkdirAll("file/a/b", 0o700),
		"syncing an absent file":  durable.Sync("absent"),
		"syncing an absent tree":  durable.SyncTree("absent"),
	} {
		if err == nil {
			t.Errorf("%s succeeded", what)
		}
	}
	left, _ := filepath.Glob("*")
	if data, _ := os.ReadFile("file"); string(data) != "old" || fmt.Sprint(left) != "[file file.new folder link]" {
		t.Errorf("the file holds %q, among %v", data, left)
	}
}

func TestWhatRootWritesStaysItsOwners(t *testing.T) {
	t.Chdir(t.TempDir())
	if os.Geteuid() != 0 || os.Chown(".", 1234, 1234) != nil {
		t.Skip("only root can give files away")
	}
	rig.Check(t, durable.MkdirAll("a/b", 0o700), durable.WriteFile("a/b/new", nil, 0o600))
	rig.Check(t, os.WriteFile("old", nil, 0o600), os.Chown("old", 4321, 4321), durable.WriteFile("old", nil, 0o600))
	for path, want := range map[string]uint32{"a": 1234, "a/b": 1234, "a/b/new": 1234, "old": 4321} {
		var stat syscall.Stat_t
		if err := syscall.Stat(path, &stat); err != nil || stat.Uid != want || stat.Gid != want {
			t.Errorf("%s belongs to %d:%d: %v", path, stat.Uid, stat.Gid, err)
		}
	}
}
