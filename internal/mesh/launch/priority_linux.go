package launch

import (
	"os/exec"
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

// timerSlack is how late the kernel may fire the timers of a node on a crowded machine. A Go
// process that waits for a core still wakes its monitor thread a hundred times
// a second, and a thousand of those would leave no core for the work.
const timerSlack = 100 * time.Millisecond

// startAtLowPriority starts a node at low priority and with slack timers, which it
// inherits from the thread that forks it. Both only save time, so a system
// that refuses them is no reason to fail.
func startAtLowPriority(command *exec.Cmd) error {
	started := make(chan error)
	go func() {
		runtime.LockOSThread() // never unlocked, so that the thread ends here
		_ = unix.Prctl(unix.PR_SET_TIMERSLACK, uintptr(timerSlack), 0, 0, 0)
		_ = unix.Setpriority(unix.PRIO_PROCESS, unix.Gettid(), lowPriority)
		started <- command.Start()
	}()
	return <-started
}

// lowPriority keeps whatever publishes on a crowded machine from getting only a
// thousandth of the machine.
const lowPriority = 15
