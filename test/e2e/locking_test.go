package e2e

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/rig"
)

// atOnce runs commands side by side, all of which must succeed.
func atOnce(t *testing.T, m *rig.Mesh, commands ...string) {
	t.Helper()
	results := make(chan rig.Result, len(commands))
	for _, command := range commands {
		go func() { results <- m.Try(nil, strings.Fields(command)...) }()
	}
	for range commands {
		if result := <-results; result.Code != 0 {
			t.Errorf("of %q: %+v", commands, result)
		}
	}
}

func awaitPath(t *testing.T, path string) {
	t.Helper()
	rig.Eventually(t, func() error { return rig.Unless(mesh.Present(path), "there is no %s", path) })
}

func TestTwoUpsAtOnceMakeOneMesh(t *testing.T) {
	t.Parallel()
	m := rig.At(t, filepath.Join(t.TempDir(), "mesh"))
	atOnce(t, m, "up --size 3 --detach", "up --size 3 --detach")
	if stopped := m.Do("down"); stopped != "Stopped 9 nodes.\n" {
		t.Error(stopped)
	}
}

func TestChangesAtOnceAreAllKept(t *testing.T) {
	t.Parallel()
	m := rig.Init(t, "--size", "8")
	atOnce(t, m, "epoch --set 2", "heal --set 9s", "heal --lone 2h")
	files, _ := filepath.Glob(filepath.Join(m.Dir, "*", "node.toml"))
	for _, file := range files {
		if settings := read(t, file); !strings.Contains(settings, "epoch = 2") || !strings.Contains(settings, "'9s'") || !strings.Contains(settings, "'120m'") {
			t.Fatalf("%s has lost a change:\n%s", file, settings)
		}
	}
}

func TestEveryChangeWaitsForTheOutermostFolder(t *testing.T) {
	t.Parallel()
	m := rig.Init(t, "--size", "3")
	release, err := mesh.Lock(t.Context(), m.Path("2,2"), nil)
	rig.Check(t, err)
	defer release()
	m.Do("epoch")
	m.Do("heal")
	var waiting []func()
	for _, command := range []string{"init", "up", "down", "restart", "epoch --set 2", "heal --set 9s"} {
		process := exec.CommandContext(t.Context(), rig.Binary, append(strings.Fields(command), "--dir", m.Dir)...)
		stderr, err := process.StderrPipe()
		rig.Check(t, err, process.Start())
		waiting = append(waiting, func() {
			line, _ := bufio.NewReader(stderr).ReadString('\n')
			if !strings.HasPrefix(line, fmt.Sprintf("Waiting for process %d,", os.Getpid())) {
				t.Errorf("%s said %q", command, line)
			}
			_, _ = process.Process.Signal(syscall.SIGTERM), process.Wait() // it fails, as it has done nothing
		})
	}
	for _, end := range waiting {
		end()
	}
}

func TestDownNeedsNoLock(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3")
	rig.Check(t, os.Mkdir(filepath.Join(m.Dir, mesh.LockFile), 0o700))
	if stopped := m.Do("down"); stopped != "Stopped 9 nodes.\n" {
		t.Error(stopped)
	}
}

func TestCtrlCAtUpLeavesAnotherCommandAlone(t *testing.T) {
	t.Parallel()
	m := rig.Init(t, "--size", "3")
	up := m.Foreground("up")
	rig.Check(t, rig.Unless(up.Lines.Scan(), "up has ended"))
	// A SIGTERM to the holder would end this test's own process.
	release, err := mesh.Lock(t.Context(), m.Dir, nil)
	rig.Check(t, err)
	defer release()
	rig.Check(t, up.Process.Signal(syscall.SIGINT), up.Wait())
}

func TestTheWorkerOfAKilledUpStopsWhatItStarted(t *testing.T) {
	t.Parallel()
	m := rig.Init(t, "--size", "3")
	m.Start("--node", "1,1")
	m.Signal("1,1", syscall.SIGSTOP) // so that up cannot finish
	up := m.Foreground("up", "--detach")
	awaitPath(t, m.Path("3,3", "lock"))
	worker := mesh.LockHolder(m.Dir)
	rig.Check(t, rig.Unless(worker != 0, "up holds no lock"), up.Process.Kill())
	rig.Eventually(t, func() error { return rig.Unless(!rig.Alive(up.Process.Pid), "up is alive") })
	m.Signal("1,1", syscall.SIGCONT)
	rig.Eventually(t, func() error { return rig.Unless(!rig.Alive(worker), "the worker carries on") })
	if stopped := m.Do("down"); stopped != "Stopped 1 node.\n" {
		t.Error(stopped)
	}
}

func TestAKilledInitIsNotInTheWay(t *testing.T) {
	t.Parallel()
	for _, next := range []string{"init --size 3", "up --size 3 --detach", "key --node 1,2"} {
		m := rig.At(t, filepath.Join(t.TempDir(), "mesh"))
		peer := m.Do("key", "--node", "1,1")
		killed := m.Foreground("init", "--size", "24", "--protocol", "flood", "--port", "7400")
		awaitPath(t, m.Path("1,1", "data"))
		rig.Check(t, killed.Process.Kill())
		_ = killed.Wait() // which says that it was killed
		if mesh.Exists(m.Dir) {
			t.Skip("init had finished")
		}
		m.Do(strings.Fields(next)...)
		if mesh.Present(m.Path("9,9")) || mesh.Present(filepath.Join(m.Dir, "init.pending")) || m.Do("key", "--node", "1,1") != peer {
			t.Errorf("%s left some of the old mesh, or lost the key that was there before", next)
		}
	}
}
