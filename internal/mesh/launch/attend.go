package launch

import (
	"context"
	"slices"
	"syscall"
	"time"

	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/linger"
	"github.com/zonecast/zonecast/internal/sys/sleep"
)

// Attend stays with the fleet's nodes until none runs, and reports each process
// that fails. A node that a [Rollout] restarts is no longer a child of this
// process, so it is followed by its lock, and stopped here if ctx ends.
func (f *Fleet) Attend(ctx context.Context, m *mesh.Mesh, failed func(Exit)) error {
	var replaced []mesh.Member
	for children := f.Size(); children > 0 || len(replaced) > 0; {
		var look <-chan time.Time
		if len(replaced) > 0 {
			look = time.After(time.Second)
		}
		select {
		case <-ctx.Done():
			defer linger.Hold()()
			ctx = context.WithoutCancel(ctx)
			endRollout(ctx, m.Dir)
			for len(f.exits) > 0 {
				replaced = append(replaced, (<-f.exits).Member)
			}
			_, err := Down(ctx, replaced)
			return err
		case exit := <-f.exits:
			if children--; exit.Err != nil {
				failed(exit)
			}
			during := rolling(m.Dir) // first, as it may end before the next look
			if _, again := exit.Member.Process(); during || again {
				replaced = append(replaced, exit.Member)
			}
		case <-look:
			// A node that a rollout has stopped is not gone, even if that has just begun or ended.
			if !rolling(m.Dir) {
				if still := stillRunning(slices.Clone(replaced)); !rolling(m.Dir) {
					replaced = still
				}
			}
		}
	}
	return nil
}

// restarter is the process that is restarting a folder's nodes, or 0. Other
// commands hold the same lock, and are no concern of a fleet's.
func restarter(dir string) (pid int) {
	if pid = mesh.LockHolder(dir); pid != 0 {
		if o, _ := originOf(pid); o.variable(sessionVariable) == "restart" { // one that cannot be read may not restart these nodes
			return pid
		}
	}
	return 0
}

func rolling(dir string) bool { return restarter(dir) != 0 }

// endRollout interrupts any rollout and waits for it, or it could start a node
// after the rest have been stopped.
func endRollout(ctx context.Context, dir string) {
	if pid := restarter(dir); pid == 0 || syscall.Kill(pid, syscall.SIGTERM) != nil {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, 2*stopGrace+readyGrace)
	defer cancel()
	for rolling(dir) && sleep.For(ctx, pollEvery) {
		continue
	}
}
