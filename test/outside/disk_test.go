//go:build outside

package outside

import (
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

func TestAFullDiskRefusesPublishesAndTheNodeRecovers(t *testing.T) {
	m := rig.Init(t, "--size", "3")
	data := m.Path("2,2", "data")
	rig.Check(t, os.Rename(data, data+".new"), os.Mkdir(data, 0o700), syscall.Mount("tmpfs", data, "tmpfs", 0, "size=4m"))
	t.Cleanup(func() { rig.Check(t, syscall.Unmount(data, syscall.MNT_DETACH)) })
	rig.Check(t, os.CopyFS(data, os.DirFS(data+".new")))
	m.Start()
	m.Publish("2,2", 1, 10)

	filler := m.Path("2,2", "data", "filler")
	if os.WriteFile(filler, make([]byte, 4<<20), 0o600) == nil {
		t.Fatal("the disk did not fill")
	}
	m.Publish("1,1", 1, 3000)
	m.Expect("3,3", "1,1", rig.Numbered(1, 3000))
	rig.Eventually(t, func() error {
		warnings := strings.Join(m.Status("2,2").Warnings, "\n")
		return rig.Unless(strings.Contains(warnings, "no space left"), "warnings: %s", warnings)
	})
	if refused := m.Try(nil, "pub", "--node", "2,2", "lost"); refused.Code != 1 || !strings.Contains(refused.Stderr, "not published") {
		t.Fatalf("%+v", refused)
	}

	rig.Check(t, os.Remove(filler))
	m.Publish("2,2", 11, 20)
	m.Expect("2,2", "1,1", rig.Numbered(1, 3000))
	m.Kill("2,2")
	m.Start()
	m.Expect("2,2", "1,1", rig.Numbered(1, 3000))
	m.Expect("3,3", "2,2", rig.Numbered(1, 20))
}
