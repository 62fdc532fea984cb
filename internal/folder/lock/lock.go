// Package lock marks a folder as in use. The kernel drops the lock when its
// process dies, and says which process holds it, so there is no pid file to go
// stale or to name a stranger.
package lock

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
)

// A HeldError reports that another process has the lock.
type HeldError struct{ PID int }

func (e *HeldError) Error() string { return fmt.Sprintf("process %d is already using it", e.PID) }

// Acquire takes the lock until the file is closed. Its holder must not call
// Holder on it: closing any descriptor of the file would release it.
func Acquire(path string) (*os.File, error) {
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o600)
	if err != nil {
		return nil, err
	}
	err = syscall.FcntlFlock(file.Fd(), syscall.F_SETLK, &syscall.Flock_t{Type: syscall.F_WRLCK})
	if err == nil {
		return file, nil
	}
	defer file.Close()
	if pid, held, _ := holder(file); held {
		return nil, &HeldError{pid}
	}
	return nil, fmt.Errorf("locking %s: %w", path, err)
}

// Holder returns the process that has the lock. Its pid is 0 if it is in
// another pid namespace.
func Holder(path string) (pid int, held bool, err error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return 0, false, nil
	} else if err != nil {
		return 0, false, err
	}
	defer file.Close()
	return holder(file)
}

func holder(file *os.File) (pid int, held bool, err error) {
	query := syscall.Flock_t{Type: syscall.F_WRLCK}
	if err := syscall.FcntlFlock(file.Fd(), syscall.F_GETLK, &query); err != nil || query.Type == syscall.F_UNLCK {
		return 0, false, err
	}
	return max(int(query.Pid), 0), true, nil
}
