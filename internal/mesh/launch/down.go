package launch

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"syscall"
	"time"

	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/sleep"
)

// stopGrace is how long the members may go without one of them stopping,
// before the rest are killed.
const stopGrace = 10 * time.Second

// Down stops the members that are running, and says how many those were.
func Down(ctx context.Context, members []mesh.Member) (stopped int, err error) {
	left := stillRunning(slices.Clone(members))
	stopped = len(left)
	for _, signals := range [][]os.Signal{{syscall.SIGTERM, syscall.SIGCONT}, {syscall.SIGKILL}} {
		for _, m := range left {
			if err := signal(m, signals); err != nil {
				return 0, fmt.Errorf("cannot stop node %s: %w", m.Name, err)
			}
		}
		for giveUp := time.Now().Add(stopGrace); len(left) > 0 && time.Now().Before(giveUp); {
			if !sleep.For(ctx, pollEvery) {
				return 0, ctx.Err()
			}
			before := len(left)
			if left = stillRunning(left); len(left) < before {
				giveUp = time.Now().Add(stopGrace)
			}
		}
	}
	if len(left) > 0 {
		return 0, fmt.Errorf("node %s is still running after SIGKILL: check its disk", left[0].Name)
	}
	return stopped, nil
}

func stillRunning(members []mesh.Member) []mesh.Member {
	return slices.DeleteFunc(members, func(m mesh.Member) bool {
		_, running := m.Process()
		return !running
	})
}

// signal reaches only the process that holds the member's lock. It looks again
// once it has a handle on the process, in case the pid changed hands between.
func signal(m mesh.Member, signals []os.Signal) error {
	pid, running := m.Process()
	if !running {
		return nil
	} else if pid == 0 {
		return errors.New("it runs in another container")
	}
	process, err := os.FindProcess(pid)
	if err != nil {
		return err
	}
	defer process.Release() //nolint:errcheck // it only closes the handle
	for _, signal := range signals {
		if holder, _ := m.Process(); holder == pid {
			if err := process.Signal(signal); err != nil && !errors.Is(err, os.ErrProcessDone) {
				return err
			}
		}
	}
	return nil
}
