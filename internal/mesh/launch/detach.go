package launch

import (
	"cmp"
	"context"
	"io"
	"os"
	"os/exec"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"

	"github.com/zonecast/zonecast/internal/sys/linger"
)

const (
	// sessionVariable tells a process that Detach has started it, and for which command.
	sessionVariable = "ZONECAST_DETACHED"
	// parentVariable has the number of a pipe that ends when its parent does.
	parentVariable = "ZONECAST_PARENT_PIPE"
)

// Detached reports whether this process is the one that [Detach] runs.
func Detached() bool { return os.Getenv(sessionVariable) != "" }

// Detach runs this process's command line again, in a new session with no
// terminal, and returns its exit status. The nodes that it starts share that
// session. With one each, Linux would give each as much CPU as all of the user's.
func Detach(ctx context.Context, name string) (status int, err error) {
	self, err := os.Executable()
	if err != nil {
		return 0, err
	}
	theirs, ours, err := os.Pipe()
	if err != nil {
		return 0, err
	}
	defer ours.Close()
	defer theirs.Close()
	// A copy is inherited under its own number. ExtraFiles would take 3, which
	// the command line may name as /dev/fd/3.
	pipe, err := syscall.Dup(int(theirs.Fd()))
	if err != nil {
		return 0, os.NewSyscallError("dup", err)
	}
	defer syscall.Close(pipe) //nolint:errcheck // nothing was written
	defer linger.Hold()()     // if it is interrupted, it has nodes to stop
	command := exec.CommandContext(ctx, self, os.Args[1:]...)
	command.Args[0], command.Env = os.Args[0], append(os.Environ(), sessionVariable+"="+name, parentVariable+"="+strconv.Itoa(pipe))
	command.Stdin, command.Stdout, command.Stderr = os.Stdin, os.Stdout, os.Stderr
	command.SysProcAttr = &syscall.SysProcAttr{Setsid: true}
	command.Cancel = func() error { return command.Process.Signal(syscall.SIGTERM) }
	if err := command.Run(); command.ProcessState == nil || !command.ProcessState.Exited() {
		return 0, cmp.Or(ctx.Err(), err)
	}
	return command.ProcessState.ExitCode(), nil
}

// FollowParent has the process that [Detach] runs send itself SIGTERM when its
// parent dies, however that happens. Left alone, it could undo a later command.
func FollowParent() {
	pipe, err := strconv.Atoi(os.Getenv(parentVariable))
	if err != nil {
		return
	}
	syscall.CloseOnExec(pipe)
	go func() {
		if _, err := io.Copy(io.Discard, os.NewFile(uintptr(pipe), "parent")); err == nil {
			_ = syscall.Kill(os.Getpid(), syscall.SIGTERM) // a process may signal itself
		}
	}()
}

// isolate keeps a node from holding on to the working folder, open files or
// service manager of whoever started it, and puts it out of reach of Ctrl-C.
func isolate(command *exec.Cmd) {
	closeInherited()
	command.Dir = "/"
	command.Env = slices.DeleteFunc(command.Env, func(setting string) bool {
		name, _, _ := strings.Cut(setting, "=")
		return name == "NOTIFY_SOCKET" || name == "PWD" || name == sessionVariable || name == parentVariable
	})
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
}

// closeInherited marks the files that this process was given, such as a
// script's lock or pipe, as not to be passed on. Go marks only those it opens.
var closeInherited = sync.OnceFunc(func() {
	entries, _ := os.ReadDir("/dev/fd") // without it they cannot be listed
	for _, entry := range entries {
		if descriptor, err := strconv.Atoi(entry.Name()); err == nil && descriptor > syscall.Stderr {
			syscall.CloseOnExec(descriptor)
		}
	}
})
