// Package lock marks a folder as in use. The kernel drops the lock when its
// process dies, and says which process holds it, so there is no pid file to go
// stale or to name a stranger.
package lock

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"sync"
	"syscall"

	"github.com/zonecast/zonecast/internal/sys/durable"
)

// The kernel also says how many bytes are locked, which tells a process that
// is only a node from a program that embeds one.
const (
	wholeFile = 0
	firstByte = 1
)

// process is what this process holds. A POSIX lock does not keep out its own
// process, and goes when that closes any descriptor of the file, so a file on
// this list must not be opened again.
var process struct {
	sync.Mutex
	files     []*os.File
	dedicated bool
}

// Dedicate declares that this process only runs a node, and so may be stopped
// by whoever wants that node stopped.
func Dedicate() {
	process.Lock()
	defer process.Unlock()
	process.dedicated = true
}

// A HeldError reports that the lock is taken.
type HeldError struct{ PID int }

func (e *HeldError) Error() string { return fmt.Sprintf("process %d is already using it", e.PID) }

// Acquire takes the lock until the file is closed.
func Acquire(path string) (*os.File, error) {
	process.Lock()
	defer process.Unlock()
	if heldHere(path) {
		return nil, &HeldError{os.Getpid()}
	}
	file, err := durable.Open(path, os.O_RDWR, 0o600)
	if err != nil {
		return nil, err
	}
	extent := syscall.Flock_t{Type: syscall.F_WRLCK, Len: firstByte}
	if process.dedicated {
		extent.Len = wholeFile
	}
	if err = syscall.FcntlFlock(file.Fd(), syscall.F_SETLK, &extent); err == nil {
		process.files = append(process.files, file)
		return file, nil
	}
	defer file.Close()
	if state, _ := inspect(file); state.Held {
		return nil, &HeldError{state.PID}
	}
	return nil, fmt.Errorf("locking %s: %w", path, err)
}

func heldHere(path string) (held bool) {
	wanted, _ := os.Stat(path) // for whoever opens it to report
	process.files = slices.DeleteFunc(process.files, func(file *os.File) bool {
		info, err := file.Stat()
		held = held || (err == nil && os.SameFile(info, wanted))
		return errors.Is(err, fs.ErrClosed)
	})
	return held
}

// A State says who has a lock.
type State struct {
	Held bool
	// PID is 0 if the holder is in another pid namespace.
	PID int
	// Embedded is set if the holder has not called [Dedicate].
	Embedded bool
}

// Inspect looks at a lock without taking it.
func Inspect(path string) (State, error) {
	process.Lock()
	defer process.Unlock()
	if heldHere(path) {
		return State{Held: true, PID: os.Getpid(), Embedded: !process.dedicated}, nil
	}
	file, err := os.OpenFile(path, os.O_RDONLY|syscall.O_NONBLOCK, 0)
	if errors.Is(err, fs.ErrNotExist) {
		return State{}, nil
	} else if err != nil {
		return State{}, err
	}
	defer file.Close()
	if info, err := file.Stat(); err == nil && !info.Mode().IsRegular() {
		return State{}, fmt.Errorf("%s is not a plain file", path)
	}
	return inspect(file)
}

// Holder is [Inspect] for a caller that wants only the process.
func Holder(path string) (pid int, held bool, err error) {
	state, err := Inspect(path)
	return state.PID, state.Held, err
}

func inspect(file *os.File) (State, error) {
	query := syscall.Flock_t{Type: syscall.F_WRLCK}
	if err := syscall.FcntlFlock(file.Fd(), syscall.F_GETLK, &query); err != nil {
		return State{}, &fs.PathError{Op: "fcntl", Path: file.Name(), Err: err}
	} else if query.Type == syscall.F_UNLCK {
		return State{}, nil
	}
	return State{Held: true, PID: max(int(query.Pid), 0), Embedded: query.Len == firstByte}, nil
}
