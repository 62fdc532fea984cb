// Package sim runs the daemon's own protocol core on a seeded scheduler, with
// delay, restarts and partitions. A scenario always gives the same result, so
// a failure replays from its seed.
package sim

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/zones"
)

// An Adversary makes a Byzantine node out of a correct one.
type Adversary interface {
	Wrap(correct protocol.Endpoint, view zones.View, limits protocol.Limits) protocol.Endpoint
}

// A Scenario is all that decides an execution.
type Scenario struct {
	Topology  zones.Topology
	Limits    protocol.Limits
	Byzantine map[zones.Node]Adversary
	// Each of the Sources publishes Values values of ValueSize bytes, one in
	// every Interval from Start.
	Sources         []zones.Node
	Values          int
	ValueSize       int
	Start, Interval time.Duration
	// A frame takes from MinDelay to MaxDelay to cross a link.
	MinDelay, MaxDelay time.Duration
	// Restarts and Partitions are how many of each befall the mesh while it
	// publishes. A restart may lose the values last relayed.
	Restarts, Partitions int
	Seed                 uint64
}

// Limits on a scenario, which keep it within a few gigabytes.
const (
	maxNodes  = 250_000
	maxStored = 4 << 30
	maxFaults = 100_000
)

// Check refuses a scenario that makes no sense, or is too large.
func (s Scenario) Check() error {
	const perValue, perStream = 64, 4096
	stored := float64(s.Topology.Nodes()) * float64(len(s.Sources)) *
		(perStream + float64(min(s.Values, s.Limits.History))*float64(s.ValueSize+perValue))
	switch {
	case s.Topology.Nodes() > maxNodes:
		return fmt.Errorf("%d nodes are too many to simulate: the limit is %d", s.Topology.Nodes(), maxNodes)
	case len(s.Sources) == 0 || s.Values < 1:
		return errors.New("there must be a source, and a value to publish")
	case s.ValueSize < 0 || s.ValueSize > s.Limits.MaxValue:
		return fmt.Errorf("a value takes 0 to %d bytes", s.Limits.MaxValue)
	case stored > maxStored:
		return fmt.Errorf("the nodes would hold more than the limit of %d GiB: use fewer sources or values", maxStored>>30)
	case s.MinDelay < 0 || s.MaxDelay < max(s.MinDelay, 1) || s.Interval < 0 || max(s.MaxDelay, s.Interval) > time.Hour:
		return errors.New("the delay must be above 0, and neither it nor the interval over an hour")
	case min(s.Restarts, s.Partitions) < 0 || max(s.Restarts, s.Partitions) > maxFaults:
		return fmt.Errorf("there can be 0 to %d restarts, and as many partitions", maxFaults)
	}
	return s.Limits.Check()
}

// patience is how many link delays without progress end an execution that a
// restless adversary would keep going.
const patience = 200

type world struct {
	Scenario
	random   *rand.Rand
	agenda   agenda
	nodes    []*node
	tallies  map[zones.Node]*tally
	progress time.Duration // when something last happened that counts, or will
	lastWake time.Duration // the latest that a correct node has asked for
	result   Result
	scratch  []byte
}

// Run plays a scenario out.
func Run(ctx context.Context, s Scenario) (Result, error) {
	if err := s.Check(); err != nil {
		return Result{}, err
	}
	w := &world{Scenario: s, random: rand.New(rand.NewPCG(s.Seed, 0)), tallies: map[zones.Node]*tally{}}
	w.build()
	for _, source := range s.Sources {
		if w.tallies[source] == nil {
			w.tallies[source] = newTally(len(w.nodes))
			w.expect(s.Start, func() { w.publish(w.nodes[source]) })
		}
	}
	w.planFaults()
	for w.agenda.step(w.horizon()) {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
	}
	return w.conclude(), nil
}

// horizon lets the correct nodes' timers run out, but not for ever: those of
// fooled nodes may never stop.
func (w *world) horizon() time.Duration {
	return max(w.progress, min(w.lastWake, w.progress+3*protocol.MaxPatience)) + patience*w.MaxDelay
}

// expect schedules something that the execution must wait for.
func (w *world) expect(at time.Duration, do func()) {
	w.progress = max(w.progress, at)
	w.agenda.add(at, do)
}

func (w *world) between(shortest, longest time.Duration) time.Duration {
	return shortest + time.Duration(w.random.Int64N(int64(longest-shortest)+1))
}

func (w *world) publish(n *node) {
	t, again := w.tallies[n.view.Self], func() { w.publish(n) }
	switch {
	case t.published == uint64(w.Values):
	case n.down > 0 || n.core.Room() == 0:
		w.agenda.add(w.agenda.now+w.MaxDelay, again)
	default:
		t.published++
		n.core.Init(w.truth(n.view.Self, t.published))
		w.flush(n)
		w.expect(w.agenda.now+w.Interval, again)
	}
}
