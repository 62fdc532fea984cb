package mesh

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"syscall"
	"time"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/lock"
	"github.com/zonecast/zonecast/internal/sys/durable"
	"github.com/zonecast/zonecast/internal/sys/sleep"
)

// LockFile is held by whichever command is changing a mesh's folder or its processes.
const LockFile = "command.lock"

const (
	lockPatience = time.Minute
	lockPoll     = 20 * time.Millisecond
)

// ErrNoLock is from a folder that nobody holds, and in which no lock can be made.
var ErrNoLock = errors.New("cannot lock the folder")

// Lock keeps other commands out of a mesh's folder until it is released. It
// waits up to a minute for one that is there, and tells waiting, if that is set.
// A folder that has to be made for it goes again, unless it has been filled.
func Lock(ctx context.Context, dir string, waiting func(pid int)) (release func(), err error) {
	return lockWithin(ctx, dir, lockPatience, waiting)
}

func lockWithin(ctx context.Context, dir string, patience time.Duration, waiting func(pid int)) (func(), error) {
	path := lockPath(dir)
	missing := missingFolders(filepath.Dir(path))
	tidy := func() {
		for _, folder := range missing {
			_ = os.Remove(folder) // only if it is empty
		}
	}
	for giveUp := time.Now().Add(patience); ctx.Err() == nil; sleep.For(ctx, lockPoll) {
		file, err := acquire(path)
		if err == nil {
			return sync.OnceFunc(func() {
				_ = os.Remove(path) // one that stays is harmless
				tidy()
				_ = file.Close()
			}), nil
		}
		holder, busy := errors.AsType[*lock.HeldError](err)
		switch {
		case !busy:
			tidy()
			return nil, fmt.Errorf("%w: %w", ErrNoLock, err)
		case time.Now().After(giveUp):
			return nil, fmt.Errorf("process %d is still changing %s: wait for it to end, or stop it", holder.PID, dir)
		case waiting != nil:
			waiting(holder.PID)
			waiting = nil
		}
	}
	return nil, ctx.Err()
}

// acquire tries again if the last holder took the file, or its folder, away meanwhile.
func acquire(path string) (file *os.File, err error) {
	const tries = 100
	for range tries {
		if err = durable.MkdirAll(filepath.Dir(path), 0o700); err == nil {
			file, err = lock.Acquire(path)
		}
		if err == nil && isAt(file, path) {
			return file, nil
		} else if err == nil {
			_, err = file.Close(), &fs.PathError{Op: "lock", Path: path, Err: fs.ErrNotExist}
		} else if state, _ := lock.Inspect(path); state.Held { // which shows even on a read-only disk
			return nil, &lock.HeldError{PID: state.PID}
		} else if _, justFreed := errors.AsType[*lock.HeldError](err); !justFreed && !errors.Is(err, fs.ErrNotExist) && !errors.Is(err, syscall.EAGAIN) {
			break
		}
	}
	return nil, err
}

func isAt(file *os.File, path string) bool {
	opened, openedErr := file.Stat()
	named, err := os.Stat(path)
	return cmp.Or(openedErr, err) == nil && os.SameFile(opened, named)
}

// LockHolder is the process that has the folder's [Lock], or 0 if none is seen.
func LockHolder(dir string) (pid int) {
	state, _ := lock.Inspect(lockPath(dir)) // one that cannot be read cannot have been taken
	return state.PID
}

// lockPath is in the outermost folder of the mesh, so that it is the same for
// that, for a host's folder in it and for a node's.
func lockPath(dir string) string {
	absolute, _ := filepath.Abs(dir) // if these fail, the folder is new or cannot be locked
	outermost, _ := filepath.EvalSymlinks(absolute)
	own, err := config.ReadMesh(filepath.Join(dir, SettingsFile))
	if err != nil {
		node, _ := config.ReadNode(config.Folder(dir).Settings()) // or it is in no mesh
		own = node.Mesh
	}
	for above := filepath.Dir(outermost); own.ID != "" && above != outermost; above = filepath.Dir(outermost) {
		if outer, err := config.ReadMesh(filepath.Join(above, SettingsFile)); err != nil || outer.ID != own.ID {
			break
		}
		outermost = above
	}
	return filepath.Join(cmp.Or(outermost, dir), LockFile)
}

// missingFolders lists those that dir needs, the innermost first.
func missingFolders(dir string) (missing []string) {
	for ; !Present(dir) && dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		missing = append(missing, dir)
	}
	return missing
}
