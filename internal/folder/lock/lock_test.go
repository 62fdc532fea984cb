package lock_test

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/zonecast/zonecast/internal/folder/lock"
	"github.com/zonecast/zonecast/internal/rig"
)

// TestMain makes this binary the other process, which holds a lock until its input ends.
func TestMain(m *testing.M) {
	path := os.Getenv("LOCK_PATH")
	if path == "" {
		os.Exit(m.Run())
	} else if os.Getenv("LOCK_DEDICATED") == "true" {
		lock.Dedicate()
	}
	file, err := lock.Acquire(path)
	if err == nil {
		defer file.Close()
	}
	fmt.Println(err)
	_, _ = io.Copy(io.Discard, os.Stdin)
}

func acquireElsewhere(t *testing.T, path string, dedicated bool) (pid int, said string, kill func()) {
	t.Helper()
	other := exec.Command(os.Args[0])
	other.Env = append(os.Environ(), "LOCK_PATH="+path, fmt.Sprint("LOCK_DEDICATED=", dedicated))
	_, noInput := other.StdinPipe()
	output, err := other.StdoutPipe()
	rig.Check(t, noInput, err, other.Start())
	kill = func() { _, _ = other.Process.Kill(), other.Wait() }
	t.Cleanup(kill)
	said, err = bufio.NewReader(output).ReadString('\n')
	rig.Check(t, err)
	return other.Process.Pid, said, kill
}

func wantState(t *testing.T, path string, want lock.State) {
	t.Helper()
	if got, err := lock.Inspect(path); got != want || err != nil {
		t.Errorf("got %+v, not %+v: %v", got, want, err)
	}
	file, err := lock.Acquire(path)
	if err == nil {
		defer file.Close()
	}
	if held := new(lock.HeldError); want.Held && (!errors.As(err, &held) || held.PID != want.PID) || !want.Held && err != nil {
		t.Errorf("acquiring one that is %+v: %v", want, err)
	}
}

func TestALockNamesItsHolderAndDiesWithIt(t *testing.T) {
	for _, dedicated := range []bool{false, true} {
		path := filepath.Join(t.TempDir(), "lock")
		wantState(t, path, lock.State{})
		pid, _, kill := acquireElsewhere(t, path, dedicated)
		wantState(t, path, lock.State{Held: true, PID: pid, Embedded: !dedicated})
		kill()
		wantState(t, path, lock.State{})
	}
}

func TestAProcessKeepsItsLockWhenItAsksAgainByAnyName(t *testing.T) {
	path := filepath.Join(t.TempDir(), "lock")
	file, err := lock.Acquire(path)
	rig.Check(t, err, os.Symlink(path, path+".link"))
	for _, name := range []string{path, path + ".link"} {
		wantState(t, name, lock.State{Held: true, PID: os.Getpid(), Embedded: true})
	}
	if _, said, _ := acquireElsewhere(t, path, false); said != fmt.Sprintf("process %d is already using it\n", os.Getpid()) {
		t.Errorf("another process got %q", said)
	}
	rig.Check(t, file.Close())
	wantState(t, path, lock.State{})
}

func TestWhatIsNotAPlainFileIsNoLock(t *testing.T) {
	dir := t.TempDir()
	fifo := filepath.Join(dir, "fifo")
	rig.Check(t, syscall.Mkfifo(fifo, 0o600))
	for _, path := range []string{dir, fifo} {
		if _, held, err := lock.Holder(path); held || !strings.Contains(fmt.Sprint(err), "not a plain file") {
			t.Errorf("%s: %t, %v", path, held, err)
		}
	}
}
