package socket_test

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
	"github.com/zonecast/zonecast/internal/sys/socket"
)

func TestASocketIsPrivateAndGoesOnlyOnceItIsSilentAtAnyDepth(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, dir := range []string{"shallow", strings.Repeat("deep/", 40)} {
		path := filepath.Join(dir, "api.sock")
		rig.Check(t, os.MkdirAll(dir, 0o700))
		stale, err := socket.Listen(dir)
		rig.Check(t, err)
		listener, err := socket.Listen(dir)
		rig.Check(t, err, stale.Close(), socket.Remove(dir))
		if info, err := os.Stat(path); err != nil || info.Mode() != fs.ModeSocket|0o600 {
			t.Fatalf("while it answers in %s: %v, %v", dir, info, err)
		}
		rig.Check(t, listener.Close(), socket.Remove(dir), socket.Remove(dir))
		if _, err := socket.Dial(t.Context(), dir); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("once removed from %s: %v", dir, err)
		}
	}
}

func TestListenFailsWithNoFolderOrWithOneInItsWay(t *testing.T) {
	t.Chdir(t.TempDir())
	rig.Check(t, os.MkdirAll("taken/api.sock/kept", 0o700))
	for _, dir := range []string{"absent", strings.Repeat("absent/", 40), "taken"} {
		if _, err := socket.Listen(dir); err == nil {
			t.Errorf("it listens in %s", dir)
		}
	}
}
