// Package sim runs the daemon's own protocol core on a seeded scheduler, with
// delay, restarts and partitions. A scenario always gives the same result, so
// a failure replays from its seed.
package sim

import (
	"context"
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
	result   Result
	scratch  []byte
}

// Run plays a scenario out.
func Run(ctx context.Context, s Scenario) (Result, error) {
	w := &world{Scenario: s, random: rand.New(rand.NewPCG(s.Seed, 0)), tallies: map[zones.Node]*tally{}}
	w.build()
	for _, source := range s.Sources {
		if w.tallies[source] == nil {
			w.tallies[source] = newTally(len(w.nodes))
			w.expect(s.Start, func() { w.publish(w.nodes[source]) })
		}
	}
	w.planFaults()
	for w.agenda.step(w.progress + patience*s.MaxDelay) {
		if err := ctx.Err(); err != nil {
			return Result{}, err
		}
	}
	return w.conclude(), nil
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
