package main

import (
	"context"
	"errors"
	"syscall"
	"time"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/launch"
	"github.com/zonecast/zonecast/internal/sys/sleep"
	"github.com/zonecast/zonecast/zones"
)

// recovery times how soon a frozen node is shown as down, and how soon it is
// linked again once its neighbours have backed off as far as they ever do.
func recovery(ctx context.Context, t *tools, r *report) error {
	const (
		column   = "3×3"
		noticed  = "seconds until a silent node is shown down"
		relinked = "seconds from a restart to all links up"
		centre   = 4
	)
	c, err := startZonecast(ctx, t, config.Geometry{Size: "3"}, noLiars)
	if err != nil {
		return err
	}
	defer c.stop()
	victim, witness := c.Members[centre], c.Members[centre-1]
	for range t.rounds {
		pid, began := victim.Status(ctx).PID, time.Now()
		if pid == 0 || syscall.Kill(pid, syscall.SIGSTOP) != nil {
			return errors.New("the node to be frozen has gone")
		}
		for witness.Status(ctx).LinksUp == 4 {
			sleep.For(ctx, 10*time.Millisecond)
		}
		r.add(noticed, column, time.Since(began).Seconds())

		if _, err := launch.Down(ctx, []mesh.Member{victim}); err != nil {
			return err
		}
		sleep.For(ctx, 5*time.Second)
		began = time.Now()
		restarted, err := launch.Up(ctx, c.Mesh, []mesh.Member{victim}, launch.Options{Executable: t.zonecast})
		if err != nil {
			return err
		}
		defer restarted.Stop()
		r.add(relinked, column, time.Since(began).Seconds())
	}
	r.judge(noticed, column, atMost(10))
	r.judge(relinked, column, atMost(2))
	return nil
}

func noLiars(zones.Topology) (byzantine.Placement, error) { return nil, nil }
