package main

import (
	"context"
	"errors"
	"fmt"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/zones"
)

const (
	fullCPU     = "full speed: CPU µs a delivery"
	fullRecords = "full speed: records a delivery"
	loadedPeak  = "peak resident MiB a node"
)

// A load is a column of a table: every node of one system publishing at full speed.
type load struct {
	system
	size zones.Size
}

func runLoads(ctx context.Context, t *tools, r *report, loads ...load) error {
	for range t.rounds {
		for _, l := range loads {
			err := l.try(ctx, t, l.size, func(tr trial) error {
				if _, err := tr.fullSpeed(ctx, 1, small); err != nil {
					return err
				}
				c, err := tr.fullSpeed(ctx, l.burst, small)
				peak, peakErr := peakResident.mean(tr.pids()...)
				r.add(fullCPU, l.name, c.cpuMicroseconds())
				r.add(fullRecords, l.name, c.records)
				r.add(loadedPeak, l.name, peak)
				return errors.Join(err, peakErr)
			})
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// scale tries ten times the values, and ten times the nodes.
func scale(ctx context.Context, t *tools, r *report) error {
	const base, values, nodes = "64 nodes × 2,000", "64 nodes × 20,000", "650 nodes × 50"
	shipped := zonecastWith(config.Geometry{})
	err := runLoads(ctx, t, r,
		load{system{base, shipped, 2000}, eightByEight},
		load{system{values, shipped, 20_000}, eightByEight},
		load{system{nodes, shipped, 50}, zones.Size{Rows: 25, Columns: 26}},
	)
	if err == nil {
		r.ratio(fullCPU, values, base, atMost(1.5))
		r.ratio(fullCPU, nodes, base, atMost(1.5))
		r.ratio(loadedPeak, values, base, atMost(1.25))
	}
	return err
}

// thick sets the thick zones against order 3, on a mesh that holds them all.
func thick(ctx context.Context, t *tools, r *report) error {
	const squares, thick = "order 3", "thick"
	size := zones.Size{Rows: 16, Columns: 16}
	if len(zones.Thick(size)) != len(zones.Thick(zones.Size{Rows: 100, Columns: 100})) {
		return fmt.Errorf("a %v mesh does not hold all the thick zones", size)
	}
	err := runLoads(ctx, t, r,
		load{system{squares, zonecastWith(config.Geometry{}), 100}, size},
		load{system{thick, zonecastWith(config.Geometry{Zones: config.ZonesThick}), 100}, size},
	)
	if err == nil {
		r.ratio(fullCPU, thick, squares, atMost(2))
	}
	return err
}
