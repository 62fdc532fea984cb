//go:build outside

package outside

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

const otherUser = 65534

func isUsers(path string, info fs.FileInfo) error {
	owner := info.Sys().(*syscall.Stat_t)
	return rig.Unless(owner.Uid == otherUser && owner.Gid == otherUser, "%s belongs to %d:%d", path, owner.Uid, owner.Gid)
}

func TestWhatRootInstallsInAUsersFolderStaysThatUsers(t *testing.T) {
	controller, home := rig.Init(t, "--size", "3"), t.TempDir()
	rig.Check(t, os.Chown(home, otherUser, otherUser), os.RemoveAll(controller.Path("1,2", "data")))
	t.Setenv("SUDO_USER", "somebody")
	report := rig.At(t, filepath.Join(home, "mesh")).Pipe(strings.NewReader(controller.Do("testbed", "pack")), "testbed", "install")
	mustContain(t, report, `{"changed":true,"become":"root"}`)
	rig.Check(t, filepath.Walk(home, func(path string, info fs.FileInfo, _ error) error { return isUsers(path, info) }))
}

func TestWhatRootWritesInAUsersMeshStaysThatUsers(t *testing.T) {
	m := rig.Init(t, "--size", "3")
	walk := func(visit func(path string, info fs.FileInfo) error) {
		rig.Check(t, filepath.Walk(m.Dir, func(path string, info fs.FileInfo, _ error) error { return visit(path, info) }))
	}
	walk(func(path string, _ fs.FileInfo) error { return os.Chown(path, otherUser, otherUser) })
	rig.Check(t, os.Chmod(m.Path("1,1", "node.toml"), 0o640), os.Remove(m.Path("3,3", "key")), os.RemoveAll(m.Path("1,2", "data")))

	m.Do("epoch", "--set", "2")
	m.Do("key", "--node", "3,3")
	m.Start("--node", "1,1", "--link-delay", "1ms")
	m.Start("--node", "1,2", "--byzantine", "1,2=silent")
	m.Publish("1,1", 1, 1)
	walk(isUsers)
	info, err := os.Stat(m.Path("1,1", "node.toml"))
	rig.Check(t, err, rig.Unless(info.Mode() == 0o640, "node.toml is now %v", info.Mode()))
}
