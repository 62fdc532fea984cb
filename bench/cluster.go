package main

import (
	"context"
	"fmt"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/zones"
)

// A cluster is one system, running as a process for each node of a torus. It
// passes every delivery to a checker.
type cluster interface {
	publish(ctx context.Context, node int, values [][]byte) error
	pids() []int
	// sent is zero for systems that do not count.
	sent(ctx context.Context) client.Totals
	stop()
}

// A system is something to compare.
type system struct {
	name  string
	start func(context.Context, *tools, zones.Size, *checker) (cluster, error)
	// burst is how many 32-byte values each of 64 nodes publishes at full
	// speed, chosen so that a run takes a few seconds.
	burst int
}

const (
	zonecast  = "zonecast"
	flood     = "zonecast flood"
	floodSub  = "FloodSub"
	gossipSub = "GossipSub"
	// baselineFlood is the flooding of the build that -baseline names.
	baselineFlood = "baseline flood"
)

var natsTree = system{"NATS", startNATS, 2000}

var systems = []system{
	{zonecast, zonecastWith(config.Geometry{}), 2000},
	{flood, zonecastWith(config.Geometry{Protocol: config.ProtocolFlood}), 2000},
	natsTree,
	{floodSub, pubsubWith("floodsub"), 100},
	{gossipSub, pubsubWith("gossipsub"), 20},
}

// A trial is a running cluster and what has been published to it.
type trial struct {
	cluster
	*checker
}

func (s system) try(ctx context.Context, t *tools, size zones.Size, use func(trial) error) error {
	check := newChecker(size.Rows * size.Columns)
	c, err := s.start(ctx, t, size, check)
	if err != nil {
		return fmt.Errorf("starting %s: %w", s.name, err)
	}
	defer c.stop()
	if err := use(trial{c, check}); err != nil {
		return fmt.Errorf("%s: %w", s.name, err)
	}
	return nil
}
