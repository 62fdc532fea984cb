package shape

import (
	"os"
	"syscall"
	"time"
	"unsafe"

	"golang.org/x/sys/unix"
)

// An alarm wakes one goroutine. It is a timerfd, because Go's timers run up to
// a millisecond late, and later still by the process's timer slack, which is
// large in a crowded mesh.
type alarm struct {
	file *os.File
	raw  syscall.RawConn
}

func newAlarm() (alarm, error) {
	fd, err := unix.TimerfdCreate(unix.CLOCK_MONOTONIC, unix.TFD_NONBLOCK|unix.TFD_CLOEXEC)
	if err != nil {
		return alarm{}, os.NewSyscallError("timerfd_create", err)
	}
	file := os.NewFile(uintptr(fd), "alarm")
	raw, err := file.SyscallConn()
	return alarm{file, raw}, err
}

// set replaces the alarm's time. The call is raw for the reason given in rawio.
func (a alarm) set(after time.Duration) {
	_ = a.raw.Control(func(fd uintptr) { // it fails only once closed
		spec := unix.ItimerSpec{Value: unix.NsecToTimespec(max(int64(after), 1))} // zero would disarm it
		_, _, _ = unix.RawSyscall6(unix.SYS_TIMERFD_SETTIME, fd, 0, uintptr(unsafe.Pointer(&spec)), 0, 0, 0)
	})
}

// await asks ready now and whenever the alarm goes off, until it says yes. Go's
// poller is edge-triggered, so the timer need never be read.
func (a alarm) await(ready func() bool) error {
	return a.raw.Read(func(uintptr) bool { return ready() })
}

func (a alarm) close() { _ = a.file.Close() }
