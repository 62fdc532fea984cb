package evidence_test

import (
	"bytes"
	"cmp"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/internal/judge/evidence"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/protocol/sim"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

func torus(tb testing.TB, size, order int) zones.Topology {
	tb.Helper()
	shape := zones.Size{Rows: size, Columns: size}
	family, unfit := zones.Squares(shape, order)
	t, err := zones.NewTorus(shape, family)
	if err := cmp.Or(unfit, err); err != nil {
		tb.Fatal(err)
	}
	return t
}

// An execution is a simulation with a witness at each node, and a record of the
// truth that is made without them.
type execution struct {
	sim.Scenario
	tb        testing.TB
	witnesses map[zones.Node]*evidence.Witness
	// liedTo has, for each liar, the correct neighbours that it sent something false.
	liedTo map[zones.Node]map[zones.Node]bool
	fooled map[zones.Node]bool
}

const valuesEach = 12

func truth(source zones.Node, seq uint64) []byte { return fmt.Appendf(nil, "%d of %d", seq, source) }

func newExecution(tb testing.TB, mesh zones.Topology, seed uint64, sources ...zones.Node) *execution {
	e := &execution{tb: tb, witnesses: map[zones.Node]*evidence.Witness{}, liedTo: map[zones.Node]map[zones.Node]bool{}, fooled: map[zones.Node]bool{}}
	e.Scenario = sim.Scenario{
		Topology: mesh, Seed: seed, Sources: sources, Byzantine: map[zones.Node]sim.Adversary{},
		MinDelay: time.Millisecond, MaxDelay: 10 * time.Millisecond, Healing: sim.Healing{After: 5 * time.Second},
		Load: func(source zones.Node, seq uint64) (time.Duration, []byte, bool) {
			return time.Duration(seq) * 30 * time.Millisecond, truth(source, seq), seq <= valuesEach
		},
		OnDelivery:  func(d sim.Delivery) { e.fooled[d.Node] = e.fooled[d.Node] || d.Lie },
		OnGap:       func(n, _ zones.Node, _, last uint64) { e.fooled[n] = e.fooled[n] || last > valuesEach },
		OnMalformed: func(n zones.Node, link int) { e.witnesses[n].Malformed(link) },
		OnBoot: func(n zones.Node, core *protocol.Node, log protocol.Log) {
			var kept []evidence.Account
			if before := e.witnesses[n]; before != nil {
				before.Sweep(e.surroundings(n))
				before.Sweep(e.surroundings(n))
				kept = before.Kept()
			}
			e.witnesses[n] = evidence.Observe(core, log, zones.View{Self: n, Neighbours: mesh.Neighbours(n)}, mesh, kept)
		},
	}
	return e
}

func (e *execution) surroundings(n zones.Node) (s evidence.Surroundings) {
	for q, neighbour := range e.Topology.Neighbours(n) {
		if !slices.Contains(e.Dead, neighbour) {
			s.Up |= 1 << q
		}
	}
	return s
}

// corrupt makes a node lie in the names of some victims, or else of all.
func (e *execution) corrupt(n zones.Node, strategy string, victims ...zones.Node) {
	plan, err := byzantine.Parse(strategy, e.Topology)
	if err != nil {
		e.tb.Fatal(err)
	}
	e.Byzantine[n], e.liedTo[n] = overheard{plan.Against(victims), e}, map[zones.Node]bool{}
}

type overheard struct {
	plan byzantine.Plan
	e    *execution
}

func (o overheard) Wrap(correct protocol.Endpoint, view zones.View, limits protocol.Limits) protocol.Endpoint {
	return tap{o.plan.Wrap(correct, view, limits), view, o.e}
}

// A tap reads what a liar sends.
type tap struct {
	protocol.Endpoint
	view zones.View
	e    *execution
}

func (t tap) Refuses(q int) bool {
	refuser, able := t.Endpoint.(interface{ Refuses(int) bool })
	return able && refuser.Refuses(q)
}

func (t tap) Send(q int, buf []byte) ([]byte, error) {
	frame, err := t.Endpoint.Send(q, buf)
	if to, told := t.view.Neighbours[q], t.e.liedTo[t.view.Self]; len(frame) > 0 && !told[to] && t.e.Byzantine[to] == nil && t.e.isFalse(frame) {
		told[to] = true
	}
	return frame, err
}

// isFalse finds a malformed frame, a value that is not the source's, or a claim
// to more values than it ever has.
func (e *execution) isFalse(frame []byte) bool {
	body, err := wire.ReadFrame(bytes.NewReader(frame), nil)
	records := wire.NewReader(body)
	for records.Next() {
		r, published := &records.Record, uint64(0)
		if slices.Contains(e.Sources, r.Source) {
			published = valuesEach
		}
		if r.Kind == wire.Have && r.Seq > published+1 || r.Kind == wire.Value && (r.Seq > published || !bytes.Equal(r.Value, truth(r.Source, r.Seq))) {
			return true
		}
	}
	return err != nil || records.Err() != nil
}

func (e *execution) run() sim.Result {
	result, err := sim.Run(e.tb.Context(), e.Scenario)
	if err != nil {
		e.tb.Fatal(err)
	}
	return result
}

// A perjury changes what a liar testifies, or withholds it.
type perjury func(mesh zones.Topology, t *evidence.Testimony) (given bool)

func (e *execution) hear(perjure perjury) (h evidence.Hearing) {
	round := func(questions evidence.Questions) map[zones.Node]*evidence.Testimony {
		all := map[zones.Node]*evidence.Testimony{}
		for n, w := range e.witnesses {
			if t := w.Testify(e.surroundings(n), questions); e.Byzantine[n] == nil || perjure(e.Topology, &t) {
				all[n] = &t
			}
		}
		return all
	}
	h.First = round(nil)
	h.Second = round(h.Questions(e.Topology))
	return h
}

func candid(zones.Topology, *evidence.Testimony) bool { return true }

func mute(zones.Topology, *evidence.Testimony) bool { return false }

// slander accuses every neighbour of everything, and owns up to nothing.
func slander(mesh zones.Topology, t *evidence.Testimony) bool {
	t.Holds = nil
	for q := range t.Neighbours {
		a := &t.Neighbours[q]
		a.Malformed, a.Evicted, a.Unsent = 9, true, 9
		a.Disputes = []evidence.Dispute{{Source: mesh.Name(0), Count: 9, Seq: 1, Offered: evidence.Sample{Digest: "made up"}}}
		a.Claims = []evidence.Claim{{Source: mesh.Name(1), Next: 1 << 40}}
	}
	return true
}

// pick draws distinct nodes.
func pick(mesh zones.Topology, random *rand.Rand, count int) (nodes []zones.Node) {
	for _, n := range random.Perm(mesh.Nodes())[:count] {
		nodes = append(nodes, zones.Node(n))
	}
	return nodes
}

func (e *execution) liars() []zones.Node { return slices.Sorted(maps.Keys(e.Byzantine)) }
