package main

import (
	"context"
	"fmt"
	"os"
	"slices"
	"sync"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/launch"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/zones"
)

// A zonecastCluster is a mesh as `up` starts it, with every default.
type zonecastCluster struct {
	*mesh.Mesh
	fleet    *launch.Fleet
	clients  []*client.Client
	statuses []client.Status
	hangUp   context.CancelFunc
	readers  sync.WaitGroup
}

func zonecastWith(g config.Geometry) func(context.Context, *tools, zones.Size, *checker) (cluster, error) {
	return func(ctx context.Context, t *tools, size zones.Size, check *checker) (cluster, error) {
		g.Size = size.String()
		c, err := startZonecast(ctx, t, g, noLiars)
		if err != nil {
			return nil, err
		}
		if err := c.follow(ctx, check, c.Members, ""); err != nil {
			c.stop()
			return nil, err
		}
		return c, nil
	}
}

func startZonecast(ctx context.Context, t *tools, g config.Geometry, place func(zones.Topology) (byzantine.Placement, error)) (*zonecastCluster, error) {
	layout, err := plan.LatticeLayout(g)
	if err != nil {
		return nil, err
	}
	placement, err := place(layout.Topology)
	if err != nil {
		return nil, err
	}
	blueprint, err := plan.Draw(plan.Spec{Layout: layout})
	if err != nil {
		return nil, err
	}
	dir, err := os.MkdirTemp(t.dir, "mesh")
	if err != nil {
		return nil, err
	}
	c := &zonecastCluster{hangUp: func() {}}
	if c.Mesh, err = blueprint.Build(dir); err != nil {
		return nil, err
	}
	if c.fleet, err = launch.Up(ctx, c.Mesh, c.Members, launch.Options{Executable: t.zonecast, Byzantine: placement}); err != nil {
		return nil, err
	}
	c.statuses = mesh.Statuses(ctx, c.Members)
	for _, member := range c.Members {
		c.clients = append(c.clients, member.Client())
	}
	return c, nil
}

// follow subscribes at some members, to one source or to all.
func (c *zonecastCluster) follow(ctx context.Context, check *checker, members []mesh.Member, source string) error {
	ctx, c.hangUp = context.WithCancel(ctx)
	for _, member := range members {
		subscription, err := c.clients[member.Node].Subscribe(ctx, client.Selection{Source: source})
		if err != nil {
			return err
		}
		c.readers.Go(func() {
			defer subscription.Close()
			for event, err := range subscription.Events() {
				if err == nil && event.Gap == nil {
					check.deliver(int(member.Node), event.Value)
				} else if ctx.Err() == nil {
					check.fail(fmt.Errorf("node %s: gap %v, error %w", member.Name, event.Gap, err))
				}
			}
		})
	}
	return nil
}

func (c *zonecastCluster) publish(ctx context.Context, node int, values [][]byte) error {
	limits := c.statuses[node].Limits
	for batch := range slices.Chunk(values, min(limits.MaxBatch, limits.MaxBatchBytes/len(values[0]))) {
		if _, err := c.clients[node].Publish(ctx, batch...); err != nil {
			return err
		}
	}
	return nil
}

func (c *zonecastCluster) pids() (pids []int) {
	for _, status := range c.statuses {
		pids = append(pids, status.PID)
	}
	return pids
}

func (c *zonecastCluster) sent(ctx context.Context) (sum client.Totals) {
	for _, status := range mesh.Statuses(ctx, c.Members) {
		sum.ValuesSent += status.Totals.ValuesSent
		sum.AuthsSent += status.Totals.AuthsSent
		sum.HavesSent += status.Totals.HavesSent
		sum.FloorsSent += status.Totals.FloorsSent
		sum.ControlsSent += status.Totals.ControlsSent
		sum.BytesSent += status.Totals.BytesSent
	}
	return sum
}

func (c *zonecastCluster) stop() {
	c.hangUp()
	c.readers.Wait()
	for _, node := range c.clients {
		node.Close()
	}
	c.fleet.Stop()
	_ = os.RemoveAll(c.Dir) // its parent goes at the end
}
