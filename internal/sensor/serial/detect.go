package serial

import (
	"os"
	"path/filepath"

	"golang.org/x/sys/unix"
)

// Is reports whether an open file is a serial port: a terminal, but not the
// one at which a person is running this program.
func Is(file *os.File) (is bool) {
	if raw, err := file.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { // it fails only for a closed file
			_, notTerminal := unix.IoctlGetTermios(int(fd), getTermios)
			_, notOurs := unix.IoctlGetInt(int(fd), unix.TIOCGPGRP)
			is = notTerminal == nil && notOurs != nil
		})
	}
	return is && !sameFile(file, os.Stdout) && !sameFile(file, os.Stderr)
}

func sameFile(a, b *os.File) bool {
	infoA, errA := a.Stat()
	infoB, errB := b.Stat()
	return errA == nil && errB == nil && os.SameFile(infoA, infoB)
}

// StdinPath returns a path by which standard input can be opened again.
func StdinPath() string {
	if path, err := filepath.EvalSymlinks("/dev/stdin"); err == nil {
		return path
	}
	return "/dev/stdin"
}
