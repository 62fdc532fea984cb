package live

import (
	"syscall"
	"time"

	"golang.org/x/sys/unix"
)

// tiedToParent has the kernel kill a node, even a paused one, if the driver dies.
func tiedToParent() *syscall.SysProcAttr { return &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL} }

// lowerPriority makes this thread nicer, and so its children. A system that
// refuses only makes the driver late, which is reported.
func lowerPriority(by int) {
	const zero = 20 // the system call gives 20 less the niceness
	if priority, err := unix.Getpriority(unix.PRIO_PROCESS, unix.Gettid()); err == nil {
		_ = unix.Setpriority(unix.PRIO_PROCESS, unix.Gettid(), zero-priority+by)
	}
}

// cpuTime is a process's user and system time, or 0 if it has gone.
func cpuTime(pid int) time.Duration {
	const wholeProcess = 2 // as in clock_getcpuclockid
	var t unix.Timespec
	_ = unix.ClockGettime(int32(^pid<<3|wholeProcess), &t)
	return time.Duration(t.Nano())
}
