package e2e

import (
	"fmt"
	"net"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/rig"
)

func settingsOf(t *testing.T, m *rig.Mesh, node string) config.Node {
	t.Helper()
	settings, err := config.ReadNode(m.Path(node, "node.toml"))
	rig.Check(t, err)
	return settings
}

func TestOnlyANeighbourOfTheSameMeshGetsALink(t *testing.T) {
	t.Parallel()
	for reason, spoil := range map[string]func(*testing.T, *rig.Mesh){
		"is no neighbour": func(t *testing.T, m *rig.Mesh) { rekey(t, m, "2,2") },
		"another mesh": func(t *testing.T, m *rig.Mesh) {
			m.Edit("2,2", settingsOf(t, m, "2,2").Mesh.ID, strings.Repeat("0", 32))
		},
		"is in epoch 2":     func(_ *testing.T, m *rig.Mesh) { m.Edit("2,2", "epoch = 1", "epoch = 2") },
		"parameters differ": func(_ *testing.T, m *rig.Mesh) { m.Edit("2,2", "rate = 2000", "rate = 9") },
	} {
		t.Run(reason, func(t *testing.T) {
			m := rig.Init(t, "--size", "3")
			m.Start("--node", "2,3")
			m.Start("--node", "2,1")
			spoil(t, m)
			rig.Check(t, os.RemoveAll(m.Path("2,2", "data")))
			m.Foreground("node", "--node", "2,2")
			awaitStatus(t, m, "2,3", reason)
			awaitStatus(t, m, "2,1", "no link to 2,2: refused")
			awaitStatus(t, m, "2,2", "no link to 2,3: refused")
			if log := read(t, m.Path("2,3", "node.log")); !strings.Contains(log, reason) || m.Status("2,2").LinksUp > 0 {
				t.Errorf("linked, or no reason in the log:\n%s", log)
			}
		})
	}
}

func rekey(t *testing.T, m *rig.Mesh, node string) {
	t.Helper()
	rig.Check(t, os.Remove(m.Path(node, "key")))
	m.Do("key", "--node", node)
}

func TestStrangersDoNotKeepANeighbourOut(t *testing.T) {
	t.Parallel()
	m := rig.Init(t, "--size", "3")
	m.Start("--node", "3,3")
	address := settingsOf(t, m, "3,3").Listen
	for i := range 600 {
		stranger, err := net.Dial("tcp", address)
		rig.Check(t, err)
		defer stranger.Close()
		if i%3 == 0 {
			_, _ = stranger.Write([]byte("\x05\x1b[2J\n")) // it may be gone already
		}
	}
	m.Start()
	m.Publish("1,1", 1, 3)
	m.Expect("3,3", "1,1", rig.Numbered(1, 3))
	status, log := m.Status("3,3"), read(t, m.Path("3,3", "node.log"))
	if status.LinksUp != 4 || status.Totals.Refused < 400 || strings.Count(log, "\n") > 25 || strings.Contains(log, "\x1b") {
		t.Errorf("%+v\n%s", status, log)
	}
}

func TestASecondDaemonIsRefused(t *testing.T) {
	t.Parallel()
	m := rig.Init(t, "--size", "3")
	m.Start("--node", "1,1")
	wantRefusal(t, m.Try(nil, "node", "--node", "1,1"), "is already using it")
	m.Edit("2,2", settingsOf(t, m, "2,2").Listen, settingsOf(t, m, "1,1").Listen)
	result := m.Try(nil, "up", "--detach")
	wantRefusal(t, result, "node 2,2 failed to start")
	wantRefusal(t, result, "address already in use")
	wantRefusal(t, result, m.Path("2,2", "node.log"))
	if status := m.Do("status", "--json"); strings.Count(status, `"running":true`) != 1 || m.Status("1,1").Epoch == 0 {
		t.Errorf("the failed up changed what runs: %s", status)
	}
}

func TestDownSignalsOnlyWhoHoldsTheFolder(t *testing.T) {
	t.Parallel()
	m, other := rig.Up(t, "--size", "3"), rig.Init(t, "--size", "3")
	other.Start("--node", "1,1")
	m.Kill("1,1")
	rig.Check(t, os.WriteFile(m.Path("1,1", "lock"), fmt.Append(nil, other.Status("1,1").PID), 0o600))
	m.Signal("2,2", syscall.SIGSTOP)
	if stopped := m.Do("down"); stopped != "Stopped 8 nodes.\n" || other.Status("1,1").Epoch == 0 {
		t.Error(stopped)
	}
}

func TestANodeRunsAloneInADeepFolderAndStopsCleanly(t *testing.T) {
	t.Parallel()
	m := rig.Init(t, "--size", "3")
	alone := rig.At(t, filepath.Join(t.TempDir(), strings.Repeat("deep ", 30)))
	rig.Check(t, os.Rename(m.Path("2,2"), alone.Dir))
	m.Start()
	for i, signal := range []os.Signal{syscall.SIGINT, syscall.SIGTERM} {
		node := alone.Foreground("node")
		m.AwaitLinks("2,3", 4)
		rig.Eventually(t, func() error { return rig.Unless(alone.Try(nil, "latest").Code == 0, "no API") })
		alone.Do("pub", fmt.Sprint("reading ", i+1))
		m.Expect("1,1", "2,2", rig.Numbered(1, i+1))
		socket, err := os.Stat(filepath.Join(alone.Dir, "api.sock"))
		rig.Check(t, err, node.Process.Signal(signal), node.Wait())
		rig.Check(t, rig.Unless(socket.Mode().Perm() == 0o600, "the socket is %v", socket.Mode()))
	}
}

func TestCtrlCStopsWhatUpStarted(t *testing.T) {
	t.Parallel()
	m := rig.Init(t, "--size", "3")
	m.Start("--node", "1,1")
	up := m.Foreground("up")
	up.Lines.Scan()
	rig.Check(t, rig.Unless(strings.HasPrefix(up.Lines.Text(), "Ready"), "%s", up.Lines.Text()), up.Process.Signal(syscall.SIGINT), up.Wait())
	if stopped := m.Do("down"); stopped != "Stopped 1 node.\n" {
		t.Error(stopped)
	}
}
