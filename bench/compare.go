package main

import (
	"context"
	"time"

	"github.com/zonecast/zonecast/zones"
)

var eightByEight = zones.Size{Rows: 8, Columns: 8}

// The figures of the comparison.
const (
	idleMemory  = "idle: resident MiB"
	idleCPU     = "idle: % of a core"
	singleDelay = "one at a time: ms to the last node"
	singleCPU   = "one at a time: CPU µs a delivery"
	full32      = "full speed, 32 B: deliveries a CPU-second"
	fullWall    = "full speed, 32 B: deliveries a second"
	fullBytes   = "full speed, 32 B: bytes sent a delivery"
	halfDelay   = "half of that speed: 99th percentile, ms"
	full1K      = "full speed, 1 KiB: deliveries a CPU-second"
	full4K      = "full speed, 4 KiB: deliveries a CPU-second"
)

// compare gives each system the same work, in turn, on a new cluster each round.
func compare(ctx context.Context, t *tools, r *report) error {
	for range t.rounds {
		for _, s := range systems {
			err := s.try(ctx, t, eightByEight, func(tr trial) error {
				note := func(figure string, value float64) { r.add(figure, s.name, value) }
				if err := lightWork(ctx, tr, note); err != nil {
					return err
				}
				return heavyWork(ctx, tr, s.burst, note)
			})
			if err != nil {
				return err
			}
		}
	}
	r.ratio(full32, zonecast, gossipSub, atLeast(100))
	r.ratio(full32, zonecast, floodSub, atLeast(20))
	r.ratio(singleDelay, zonecast, floodSub, atMost(1))
	r.ratio(singleCPU, zonecast, floodSub, atMost(1))
	r.ratio(full32, zonecast, natsTree.name, atLeast(1))
	r.ratio(fullBytes, zonecast, flood, atMost(2))
	r.ratio(idleMemory, zonecast, floodSub, atMost(1))
	r.judge(idleCPU, zonecast, atMost(0.1))
	return nil
}

func lightWork(ctx context.Context, t trial, note func(string, float64)) error {
	cpu, mib, err := t.idle(6 * time.Second)
	if err != nil {
		return err
	}
	note(idleMemory, mib)
	note(idleCPU, cpu)

	// Every system first pays for whatever it sets up for a new source.
	if _, err := t.fullSpeed(ctx, 1, small); err != nil {
		return err
	}
	single, delay, err := t.oneAtATime(ctx, 128)
	if err != nil {
		return err
	}
	note(singleDelay, milliseconds(delay))
	note(singleCPU, single.cpuMicroseconds())
	return nil
}

func heavyWork(ctx context.Context, t trial, burst int, note func(string, float64)) error {
	full, err := t.fullSpeed(ctx, burst, small)
	if err != nil {
		return err
	}
	peak := full.deliveries / full.wall.Seconds()
	note(full32, full.perCPUSecond())
	note(fullWall, peak)
	note(fullBytes, full.bytes)

	p99, err := t.paced(ctx, peak/2/float64(t.nodes()*t.nodes()), 3*time.Second)
	if err != nil {
		return err
	}
	note(halfDelay, milliseconds(p99))

	for _, large := range []struct {
		figure      string
		count, size int
	}{{full1K, min(burst/2, 150), 1 << 10}, {full4K, min(burst/2, 40), 4 << 10}} {
		c, err := t.fullSpeed(ctx, large.count, large.size)
		if err != nil {
			return err
		}
		note(large.figure, c.perCPUSecond())
	}
	return nil
}
