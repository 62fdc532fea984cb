package experiment

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/zonecast/zonecast/internal/lab/experiment/design"
	"github.com/zonecast/zonecast/internal/lab/experiment/host"
	"github.com/zonecast/zonecast/internal/lab/experiment/live"
	"github.com/zonecast/zonecast/internal/lab/experiment/measure"
	"github.com/zonecast/zonecast/internal/mesh/launch"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/internal/sys/sleep"
)

const (
	// lead is how long after it is announced a run begins, beside the round trips.
	lead      = 200 * time.Millisecond
	pollEvery = 100 * time.Millisecond
)

func checkProcesses(run design.Run, routes []host.Route) error {
	if len(routes) == 1 && routes[0].IsLocal() {
		return launch.CheckCapacity(run.Topology().Nodes())
	}
	return nil
}

// A conductor takes the hosts through one run on processes, step by step.
type conductor struct {
	run   design.Run
	hosts []*host.Host
}

func (c conductor) all(ctx context.Context, do func(context.Context, int, *host.Host) error) error {
	return onEach(ctx, len(c.hosts), func(ctx context.Context, i int) error { return do(ctx, i, c.hosts[i]) })
}

func conduct(ctx context.Context, run design.Run, hosts []*host.Host, draft, binary string) (*measure.Result, error) {
	c := conductor{run, hosts}
	folders, err := c.layOut(ctx, draft)
	if err != nil {
		return nil, err
	}
	if err := c.all(ctx, func(ctx context.Context, i int, h *host.Host) error { return h.Open(ctx, run, folders[i], binary) }); err != nil {
		return nil, err
	}
	if err := c.all(ctx, func(ctx context.Context, _ int, h *host.Host) error { return h.Link(ctx) }); err != nil {
		return nil, err
	}
	unserved := measure.Unserved(run)
	before, err := c.readClocks(ctx)
	if err != nil {
		return nil, err
	}
	slowest := slices.MaxFunc(before, func(a, b host.Reading) int { return cmp.Compare(a.Error, b.Error) })
	origin := time.Now().Add(lead + 4*slowest.Error)
	if err := c.all(ctx, func(ctx context.Context, i int, h *host.Host) error {
		return h.Play(ctx, before[i].At(origin), unserved)
	}); err != nil {
		return nil, err
	}
	if err := c.awaitEnd(ctx, origin); err != nil {
		return nil, err
	}
	return c.gather(ctx, before)
}

// layOut has init write the mesh for these hosts, and returns the share of each.
func (c conductor) layOut(ctx context.Context, draft string) (folders []live.Folder, err error) {
	spec, lines, slots := c.run.Mesh.Spec, make([]string, len(c.hosts)), 0
	for _, h := range c.hosts {
		slots += h.Slots
	}
	err = c.all(ctx, func(ctx context.Context, i int, h *host.Host) (err error) {
		port := cmp.Or(h.Port, spec.Port)
		if port == 0 { // for its share, however that is rounded
			port, err = h.Reserve(ctx, spec.Topology.Nodes()*h.Slots/slots+2)
		}
		lines[i] = fmt.Sprintf("%s slots=%d", net.JoinHostPort(h.Address, strconv.Itoa(port)), h.Slots)
		if h.Listen != "" {
			lines[i] += " listen=" + net.JoinHostPort(h.Listen, strconv.Itoa(cmp.Or(h.ListenPort, port)))
		}
		return err
	})
	defer os.RemoveAll(draft)
	spec.HostsFile, spec.HostsFormat, spec.HostsInOrder = filepath.Join(draft, "hosts"), "ports", true
	if err := cmp.Or(err, os.Mkdir(draft, 0o700), os.WriteFile(spec.HostsFile, []byte(strings.Join(lines, "\n")), 0o600)); err != nil {
		return nil, err
	}
	blueprint, err := plan.Draw(spec)
	if err != nil {
		return nil, err
	}
	m, err := blueprint.Build(filepath.Join(draft, "mesh"))
	if err != nil {
		return nil, err
	}
	for _, name := range blueprint.HostFolders() {
		folder, err := live.Pack(filepath.Join(m.Dir, name))
		if err != nil {
			return nil, err
		}
		folders = append(folders, folder)
	}
	return folders, nil
}

func (c conductor) readClocks(ctx context.Context) ([]host.Reading, error) {
	readings := make([]host.Reading, len(c.hosts))
	return readings, c.all(ctx, func(ctx context.Context, i int, h *host.Host) (err error) {
		readings[i], err = h.ReadClock(ctx)
		return err
	})
}

// awaitEnd returns once the load is over, every fault is seen, and nothing has
// arrived for a while: a short one if the served nodes have all, or else a long one.
func (c conductor) awaitEnd(ctx context.Context, origin time.Time) error {
	waits, each := waitsOf(c.run), make([]live.Progress, len(c.hosts))
	var last live.Progress
	// Until the end is near, the hosts are asked only to know that they are there.
	for quietSince := waits.earliest; sleep.For(ctx, min(max(waits.earliest-time.Since(origin), pollEvery), time.Second)); {
		err := c.all(ctx, func(ctx context.Context, i int, h *host.Host) (err error) {
			each[i], err = h.Progress(ctx)
			return err
		})
		if err != nil {
			return err
		}
		var sum live.Progress
		for _, p := range each {
			sum = live.Progress{Activity: sum.Activity + p.Activity, Owed: sum.Owed || p.Owed, Pending: sum.Pending || p.Pending}
		}
		now := time.Since(origin)
		if sum != last || sum.Pending {
			last, quietSince = sum, max(now, waits.earliest)
		}
		if quiet := now - quietSince; quiet >= waits.stalled || quiet >= waits.quiet && !sum.Owed {
			return nil
		}
	}
	return ctx.Err()
}

func (c conductor) gather(ctx context.Context, before []host.Reading) (*measure.Result, error) {
	parts := make([]*measure.Observation, len(c.hosts))
	err := c.all(ctx, func(ctx context.Context, i int, h *host.Host) (err error) {
		parts[i], err = h.Finish(ctx)
		return err
	})
	if err != nil {
		return nil, err
	}
	if err := c.all(ctx, func(ctx context.Context, _ int, h *host.Host) error { return h.Close(ctx) }); err != nil {
		return nil, err
	}
	after, err := c.readClocks(ctx)
	if err != nil {
		return nil, err
	}
	seen := measure.NewObservation()
	for _, part := range parts {
		seen.Merge(part)
	}
	result := measure.Judge(c.run, seen)
	errors := make([]time.Duration, len(c.hosts))
	for i, h := range c.hosts {
		result.Hosts, errors[i] = append(result.Hosts, h.Name), before[i].ErrorUntil(after[i])
	}
	// A delay begins on one host's clock and ends on another's.
	if slices.Sort(errors); len(errors) > 1 {
		result.ClockError = errors[len(errors)-1] + errors[len(errors)-2]
	}
	return result, nil
}
