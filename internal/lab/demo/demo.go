// Package demo sets the same forgers on a real mesh twice, with control zones
// and without, and then kills a tenth of a third mesh.
package demo

import (
	"context"
	"errors"
	"io"
	"os"
	"slices"
	"time"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/audit"
	"github.com/zonecast/zonecast/internal/mesh/launch"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/internal/sensor/feed"
	"github.com/zonecast/zonecast/internal/sys/linger"
	"github.com/zonecast/zonecast/internal/sys/sleep"
	"github.com/zonecast/zonecast/zones"
)

// Source is the node that publishes.
const Source zones.Node = 0

// settle bounds the wait for nodes that may never get everything.
const settle = 10 * time.Second

// A Run is one mesh of the demonstration.
type Run struct {
	Layout  plan.Layout
	Options launch.Options
	Input   io.Reader
	// Victims are killed before anything is published.
	Victims []zones.Node
}

// An Outcome is what the running nodes said when asked.
type Outcome struct {
	Processes int
	Audit     *audit.Report
	// Holding nodes have been offered a value beyond the last true one, and
	// have not accepted it.
	Holding []zones.Node
	// Sample is the first value that the Witness, beside a forger, accepted.
	Witness zones.Node
	Sample  client.Event
}

// Forgers places two side by side, far from the source, or one where no zone
// has room for two.
func Forgers(lattice *zones.Lattice) (byzantine.Placement, error) {
	size := lattice.Size()
	centre, _ := lattice.At(size.Rows/2, size.Columns/2)
	assignments := []string{lattice.Name(centre), lattice.Name(centre - 1)}
	return byzantine.Place(lattice, assignments[:min(size.MaxOrder(), 2)])
}

// Play starts a mesh in a temporary folder, publishes the input's lines, reads
// the nodes, and removes it all.
func (r Run) Play(ctx context.Context) (o Outcome, err error) {
	blueprint, err := plan.Draw(plan.Spec{Layout: r.Layout, Heal: Heal})
	if err != nil {
		return o, err
	}
	dir, err := os.MkdirTemp("", "zonecast-demo")
	if err != nil {
		return o, err
	}
	defer linger.Hold()()
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	m, err := blueprint.Build(dir)
	if err != nil {
		return o, err
	}
	fleet, err := launch.Up(ctx, m, m.Members, r.Options)
	if err != nil {
		return o, err
	}
	defer fleet.Stop()

	if err := r.kill(m); err != nil {
		return o, err
	}
	source := m.Members[Source]
	total, err := feed.Lines(ctx, source.Client(), source.Status(ctx), r.Input, func(string) {})
	if err == nil && total.Count == 0 {
		err = errors.New("the input has no lines to publish")
	}
	if err != nil {
		return o, err
	}
	o.Processes = fleet.Size()
	if len(r.Victims) > 0 {
		o.Audit, err = r.auditOnceHealed(ctx, m)
	} else {
		err = r.observe(ctx, m, total.Last, &o)
	}
	return o, err
}

func (r Run) observe(ctx context.Context, m *mesh.Mesh, last uint64, o *Outcome) (err error) {
	source, giveUp := m.Members[Source].Name, time.Now().Add(settle)
	for _, member := range m.Members {
		if _, lies := r.Options.Byzantine[member.Node]; lies {
			continue
		}
		progress, err := awaitPast(ctx, member.Client(), source, last, giveUp)
		if err != nil {
			return err
		}
		if progress.Next > last && slices.ContainsFunc(progress.Waiting, func(w client.Offer) bool { return len(w.Missing) > 0 }) {
			o.Holding = append(o.Holding, member.Node)
		}
	}
	if o.Audit, err = audit.Run(ctx, m, audit.Options{Source: source, Wait: settle}); err != nil {
		return err
	}
	o.Witness = slices.Max(r.Options.Byzantine.Nodes()) + 1
	o.Sample, err = oldest(ctx, m.Members[o.Witness].Client(), source)
	return err
}

func awaitPast(ctx context.Context, node *client.Client, source string, seq uint64, giveUp time.Time) (client.Progress, error) {
	defer node.Close()
	for ; ; sleep.For(ctx, 10*time.Millisecond) {
		progress, err := node.Progress(ctx, source)
		if err != nil {
			return client.Progress{}, err
		}
		if progress[0].Next > seq || time.Now().After(giveUp) {
			return progress[0], nil
		}
	}
}

func oldest(ctx context.Context, node *client.Client, source string) (event client.Event, err error) {
	ctx, cancel := context.WithTimeout(ctx, settle)
	defer cancel()
	subscription, err := node.Subscribe(ctx, client.Selection{Source: source, All: true})
	if err != nil {
		return event, err
	}
	defer subscription.Close()
	for event, err = range subscription.Events() {
		break
	}
	return event, err
}
