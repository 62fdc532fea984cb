package e2e

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/zonecast/zonecast/internal/folder/lock"
	"github.com/zonecast/zonecast/internal/rig"
)

func awaitFile(t *testing.T, path, words string) {
	t.Helper()
	rig.Eventually(t, func() error {
		data, _ := os.ReadFile(path)
		return rig.Unless(strings.Contains(string(data), words), "%s lacks %q:\n%.500s", path, words, data)
	})
}

func TestADetachedNodeKeepsNothingOfItsStarter(t *testing.T) {
	t.Parallel()
	m := rig.Init(t, "--size", "3")
	output, input, err := os.Pipe()
	rig.Check(t, err)
	defer output.Close()
	up := exec.Command(rig.Binary, "up", "--detach", "--dir", filepath.Base(m.Dir), "--node", "1,1")
	up.Dir, up.ExtraFiles = filepath.Dir(m.Dir), []*os.File{input}
	rig.Check(t, up.Run(), input.Close(), output.SetReadDeadline(time.Now().Add(rig.Patience)))
	_, err = io.ReadAll(output) // which ends once nobody else holds the pipe
	rig.Check(t, err)

	pid := m.Status("1,1").PID
	session, err := unix.Getsid(pid)
	ours, _ := unix.Getsid(0)
	rig.Check(t, err, rig.Unless(session != ours, "it is in its starter's session"))
	if cwd, err := os.Readlink(fmt.Sprintf("/proc/%d/cwd", pid)); err == nil && cwd != "/" {
		t.Errorf("it holds on to %s", cwd)
	}
}

func TestALogIsReopenedOnSIGHUPAndSetAsideWhenFull(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3", "--node", "1,1")
	log, pid := m.Path("1,1", "node.log"), m.Status("1,1").PID
	rig.Check(t, os.Rename(log, log+".rotated"))
	m.Signal("1,1", syscall.SIGHUP)
	awaitFile(t, log, "SIGHUP")

	rig.Check(t, os.Truncate(log, 2<<20))
	awaitFile(t, log+".1", "SIGHUP")
	rig.Check(t, rig.Unless(m.Status("1,1").PID == pid, "the node has not carried on"))
	m.Do("down")
	awaitFile(t, log, "has stopped")
	rig.Check(t, rig.Unless(len(read(t, log)) < 1<<20, "the log is still full"))
}

func TestANodeStopsWhenItsFolderGoesAndSparesItsSuccessor(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3", "--node", "1,1")
	moved := rig.At(t, m.Dir+"-moved")
	rig.Check(t, os.Rename(m.Dir, moved.Dir))
	m.Start("--size", "3", "--node", "1,1")
	awaitFile(t, moved.Path("1,1", "node.log"), "was moved, deleted or replaced")
	rig.Eventually(t, func() error { return rig.Unless(!moved.Status("1,1").Running, "it runs on") })
	m.Do("pub", "--node", "1,1", "the new node still has its socket")
}

func TestDownSaysWhichNodeItCannotStop(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3", "--node", "1,1")
	rig.Check(t, os.Symlink("lock", m.Path("2,2", "lock"))) // unreadable even to root
	wantRefusal(t, m.Try(nil, "down"), "cannot tell whether node 2,2 is running")
	rig.Check(t, rig.Unless(!m.Status("1,1").Running, "the others were spared"))
	wantRefusal(t, m.Try(nil, "epoch", "--set", "2"), "cannot tell whether node 2,2 is running")
	awaitStatus(t, m, "2,2", "cannot tell")
	rig.Check(t, os.Remove(m.Path("2,2", "lock")))

	// This process now stands for a program that embeds the node.
	held, err := lock.Acquire(m.Path("2,2", "lock"))
	rig.Check(t, err)
	defer held.Close()
	if _, err := lock.Acquire(m.Path("2,2", "lock")); err == nil {
		t.Error("one process ran the node twice")
	}
	wantRefusal(t, m.Try(nil, "down", "--node", "2,2"), fmt.Sprintf("runs inside another program, process %d", os.Getpid()))
}

func TestACommandThatIsBlockedStillStops(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3", "--node", "1,1")
	m.Pipe(strings.NewReader(strings.Repeat(strings.Repeat("x", 4000)+"\n", 100)), "pub", "--node", "1,1", "--lines", "-")
	sub := m.Foreground("sub", "--node", "1,1", "--all", "--timeout", "1s") // nothing reads its output

	fifo := filepath.Join(t.TempDir(), "topology")
	rig.Check(t, unix.Mkfifo(fifo, 0o600))
	analyze := exec.Command(rig.Binary, "analyze", "--topology", fifo)
	rig.Check(t, analyze.Start())
	writer, err := os.OpenFile(fifo, os.O_WRONLY, 0) // which waits for the command to open it
	rig.Check(t, err, analyze.Process.Signal(syscall.SIGTERM))
	defer writer.Close()

	for _, command := range []*exec.Cmd{sub.Cmd, analyze} {
		patience := time.AfterFunc(rig.Patience, func() { _ = command.Process.Kill() })
		if _ = command.Wait(); !patience.Stop() {
			t.Errorf("%v did not stop", command.Args)
		}
	}
}

func TestAFrozenNodeIsNamedInATimeOut(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3", "--node", "1,1")
	m.Signal("1,1", syscall.SIGSTOP)
	for _, args := range [][]string{{"pub", "x"}, {"sub", "--count", "1"}} {
		result := m.Try(nil, append(args, "--node", "1,1", "--timeout", "100ms")...)
		if wantRefusal(t, result, "timed out"); !strings.Contains(result.Stderr, "node") {
			t.Errorf("%+v", result)
		}
	}
}

func TestAFailedPublishShowsUntilTheDiskWorks(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3", "--node", "1,1")
	segment := m.Path("1,1", "data", "epoch-1", "0-1.values")
	rig.Check(t, os.MkdirAll(filepath.Join(segment, "in the way"), 0o700))
	refused := m.Try(nil, "pub", "--node", "1,1", "x")
	if wantRefusal(t, refused, "check the disk"); strings.Contains(refused.Stderr, "make room") {
		t.Error(refused.Stderr)
	}
	awaitStatus(t, m, "1,1", "publishing fails")
	rig.Check(t, os.RemoveAll(segment))
	rig.Eventually(t, func() error {
		warnings := m.Status("1,1").Warnings
		return rig.Unless(len(warnings) == 0, "%q", warnings)
	})
	m.Publish("1,1", 1, 1)
	m.Expect("1,1", "1,1", rig.Numbered(1, 1))
}
