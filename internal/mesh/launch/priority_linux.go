package launch

import (
	"os/exec"
	"runtime"
	"time"

	"golang.org/x/sys/unix"
)

// A machine is busy from so many nodes to a core, and crowded past so many.
const (
	busyPerCore    = 8
	crowdedPerCore = 64
)

// timerSlack is how late the kernel may fire the timers of a node on a crowded machine. A Go
// process that waits for a core still wakes its monitor thread a hundred times
// a second, and a thousand of those would leave no core for the work.
const timerSlack = 100 * time.Millisecond

// startAmong starts one of so many nodes. On a busy machine it runs at low
// priority, so that publishers and subscribers are not starved, and does not
// preempt others when it wakes, so that it finds more to do in each turn.
//
// A node inherits all this from the thread that forks it. It only saves time,
// so a system that refuses is no reason to fail.
func startAmong(nodes int, command *exec.Cmd) error {
	if nodes < busyPerCore*runtime.NumCPU() {
		return command.Start()
	}
	started := make(chan error)
	go func() {
		runtime.LockOSThread() // never unlocked, so that the thread ends here
		nicer := int32(10)
		if nodes > crowdedPerCore*runtime.NumCPU() {
			nicer = 15
			_ = unix.Prctl(unix.PR_SET_TIMERSLACK, uintptr(timerSlack), 0, 0, 0)
		}
		if now, err := unix.SchedGetAttr(0, 0); err == nil {
			_ = unix.SchedSetAttr(0, &unix.SchedAttr{Policy: unix.SCHED_BATCH, Nice: min(now.Nice+nicer, 19)}, 0)
		}
		started <- command.Start()
	}()
	return <-started
}
