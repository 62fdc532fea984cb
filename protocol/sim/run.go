package sim

import (
	"cmp"
	"context"
	"math/rand/v2"
	"time"

	"github.com/zonecast/zonecast/internal/judge/guarantee"
	"github.com/zonecast/zonecast/zones"
)

// A world is the state of one execution.
type world struct {
	Scenario
	random   *rand.Rand
	agenda   agenda
	nodes    []*node
	progress time.Duration // when something last happened that counts, or will
	awaited  time.Duration // the last timer or frame that is waited for
	faults   int           // those that have begun or ended
	result   Result
	idle     map[[2]zones.Node]*tally // by source and node, for sources that publish nothing
	delays   histogram
	scratch  []byte
	value    []byte
	err      error
}

// Run plays a scenario out.
func Run(ctx context.Context, s Scenario) (Result, error) {
	if err := s.Check(); err != nil {
		return Result{}, err
	}
	w := &world{Scenario: s.complete(), random: rand.New(rand.NewPCG(s.Seed, 0)), idle: map[[2]zones.Node]*tally{}}
	w.result.EverWidened = guarantee.Healing{}
	w.build()
	w.planLoad()
	w.planFaults()
	for w.agenda.step(w.horizon()) || w.awaitMore() {
		if err := cmp.Or(w.err, ctx.Err()); err != nil {
			return Result{}, err
		}
	}
	return w.conclude(), nil
}

// horizon ends an execution that a restless adversary would keep going, after
// many link delays without progress.
func (w *world) horizon() time.Duration {
	const delays = 200
	return max(w.progress, w.awaited) + delays*w.MaxDelay
}

// awaitMore moves the horizon to the last timer or slow frame that may still
// bring progress. Liars can keep those coming, so it does not wait for ever.
func (w *world) awaitMore() bool {
	const slowestRound = 8 << 20 // the bytes that a link may carry before a value gets through
	before := w.awaited
	limit := w.progress + 10*time.Second + 2*w.Healing.After + w.timeToSend(slowestRound)
	await := func(at, limit time.Duration) {
		if at > w.horizon() && at <= limit {
			w.awaited = at
		}
	}
	for _, n := range w.nodes {
		if !n.running() {
			continue
		}
		for _, e := range n.ends {
			switch {
			case e.open && !n.liar && !e.far.node.liar:
				await(e.arrival, limit)
			case !e.open && e.blocked() && !n.liar && (!e.healed() || w.awaitsLone()):
				await(n.wake, limit+w.Healing.FirstWait)
			case !e.open && !e.blocked(): // a liar may be playing dead
				await(n.wake, limit)
			}
		}
		if !n.liar {
			await(n.wake, limit)
		}
	}
	return w.awaited > before
}

func (s Scenario) awaitsLone() bool {
	return s.Healing.Lone > 0 && s.Healing.Lone <= s.Healing.FirstWait
}

// expect schedules something that the execution must wait for.
func (w *world) expect(at time.Duration, do func()) {
	w.progress = max(w.progress, at)
	w.agenda.add(at, do)
}

func (w *world) noteProgress() { w.progress = max(w.progress, w.agenda.now) }

func (w *world) between(shortest, longest time.Duration) time.Duration {
	return shortest + time.Duration(w.random.Int64N(int64(longest-shortest)+1))
}

func (w *world) correct(n zones.Node) bool { return !w.nodes[n].liar }
