package launch

import (
	"context"
	"slices"
	"syscall"
	"time"

	"github.com/zonecast/zonecast/internal/folder/lock"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/linger"
	"github.com/zonecast/zonecast/internal/sys/sleep"
)

// Attend stays with the fleet's nodes until none runs, and reports each process
// that fails. A node that a [Rollout] restarts is no longer a child of this
// process, so it is followed by its lock, and stopped here if ctx ends.
func (f *Fleet) Attend(ctx context.Context, m *mesh.Mesh, failed func(Exit)) error {
	path := rolloutLock(m)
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
			endRollout(ctx, path)
			for len(f.exits) > 0 {
				replaced = append(replaced, (<-f.exits).Member)
			}
			_, err := Down(ctx, replaced)
			return err
		case exit := <-f.exits:
			if children--; exit.Err != nil {
				failed(exit)
			}
			during := rolling(path) // first, as it may end before the next look
			if _, again := exit.Member.Process(); during || again {
				replaced = append(replaced, exit.Member)
			}
		case <-look:
			// A node that a rollout has stopped is not gone, even if that has just begun or ended.
			if !rolling(path) {
				if still := stillRunning(slices.Clone(replaced)); !rolling(path) {
					replaced = still
				}
			}
		}
	}
	return nil
}

func rolling(path string) bool {
	state, _ := lock.Inspect(path) // one that cannot be read cannot have been taken
	return state.Held
}

// endRollout interrupts any rollout and waits for it, or it could start a node
// after the rest have been stopped.
func endRollout(ctx context.Context, path string) {
	if state, _ := lock.Inspect(path); state.PID == 0 || syscall.Kill(state.PID, syscall.SIGTERM) != nil {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, 2*stopGrace+readyGrace)
	defer cancel()
	for rolling(path) && sleep.For(ctx, pollEvery) {
		continue
	}
}
