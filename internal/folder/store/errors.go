package store

import (
	"errors"
	"fmt"
	"io/fs"
	"syscall"
)

var (
	errTorn       = errors.New("a block is cut short")
	errBadSum     = errors.New("a checksum does not match")
	errBadEntry   = errors.New("an entry makes no sense")
	errOutOfOrder = errors.New("values are missing or out of order")
)

// ErrNotUndone is part of the error of a commit that failed, and could not be
// taken back off the disk. Its values may be there after a restart.
var ErrNotUndone = errors.New("nor could the write be undone")

// A DamageError names a place in the store that is not as it was written.
type DamageError struct {
	Path   string
	Offset int64
	Cause  error
	// Relayed is set if only other sources' values are there, which Open mends.
	Relayed bool
}

func (e *DamageError) place() string {
	return fmt.Sprintf("%s is damaged at byte %d: %v", e.Path, e.Offset, e.Cause)
}

func (e *DamageError) Error() string {
	if e.Relayed {
		return e.place() + "; restart the node, and it will fetch those values again from its neighbours"
	}
	return e.place() + "; stop the node and move its data folder away, and it will resume its numbering and fetch other sources' values again"
}

func (e *DamageError) Unwrap() error { return e.Cause }

// Advice says what an operator should do about a write that failed.
func Advice(err error) string {
	switch {
	case errors.Is(err, syscall.ENOSPC):
		return "make room"
	case errors.Is(err, syscall.EDQUOT):
		return "make room, or raise the user's quota"
	case errors.Is(err, syscall.EFBIG):
		return "raise the limit on a file's size (ulimit -f)"
	case errors.Is(err, syscall.EMFILE), errors.Is(err, syscall.ENFILE):
		return "raise the limit on open files (ulimit -n)"
	case errors.Is(err, syscall.EROFS):
		return "check the file system, and mount it for writing"
	case errors.Is(err, fs.ErrPermission):
		return "let the node's user write to all of its folder"
	case errors.Is(err, fs.ErrNotExist):
		return "part of its data folder has gone, so restart the node"
	}
	return "check the disk, which may be failing"
}
