package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/mesh/audit"
	"github.com/zonecast/zonecast/zones"
)

// thousand runs 32×32 processes with 8 forgers, has every correct one publish,
// and audits them.
func thousand(ctx context.Context, t *tools, r *report) error {
	const (
		column   = "32×32, 8 forgers"
		ready    = "seconds from init to ready"
		memory   = "GB in all after the audit, shared pages counted once"
		violated = "violations"
	)
	var liars byzantine.Placement
	began := time.Now()
	c, err := startZonecast(ctx, t, config.Geometry{Size: "32"}, func(torus zones.Topology) (byzantine.Placement, error) {
		plan, err := byzantine.Parse("forge", torus)
		liars = byzantine.Placement{}
		return liars, errors.Join(err, liars.Scatter(plan, 8, nodeset.All(torus), 1))
	})
	if err != nil {
		return err
	}
	defer c.stop()
	r.add(ready, column, time.Since(began).Seconds())

	began = time.Now()
	var publishers errgroup.Group
	for _, member := range c.Members {
		if _, lies := liars[member.Node]; !lies {
			publishers.Go(func() error { return c.publish(ctx, int(member.Node), [][]byte{fmt.Append(nil, "from ", member.Name)}) })
		}
	}
	if err := publishers.Wait(); err != nil {
		return err
	}
	audit, err := audit.Run(ctx, c.Mesh, audit.Options{Wait: 5 * time.Minute})
	if err != nil {
		return err
	}
	if len(audit.Absent) > 0 {
		return fmt.Errorf("%d nodes did not answer the audit", len(audit.Absent))
	}
	r.add("seconds to publish a value at every node and audit", column, time.Since(began).Seconds())
	r.add("accepted values compared", column, float64(audit.Checked))

	shared, sharedErr := proportional.mean(c.pids()...)
	own, ownErr := resident.mean(c.pids()...)
	gigabytes := float64(len(c.Members)) * (1 << 20) / 1e9
	r.add(memory, column, shared*gigabytes)
	r.add("GB in all, shared pages counted in every process", column, own*gigabytes)
	r.judge(ready, column, atMost(60))
	r.judge(memory, column, atMost(12))
	r.verdict(violated, float64(len(audit.Violations())), atMost(0))
	return errors.Join(sharedErr, ownErr)
}
