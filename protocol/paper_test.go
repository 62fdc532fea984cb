package protocol_test

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/protocol/sim"
	"github.com/zonecast/zonecast/zones"
)

// This file is the paper's one-shot protocol, as it is written there and with
// no thought for cost. It is the reference for the real core.

// A message is the standard (s, m), or with a zone the authorisation (s, m, z).
type message struct {
	s zones.Node
	m string
	z string
}

type envelope struct {
	message
	from, to zones.Node
}

type paperNode struct {
	zones.View
	wait      map[envelope]bool
	auth, acc map[message]bool
	net       *paperNet
}

type paperNet struct {
	nodes    []*paperNode
	inFlight []envelope
	sent     int
}

func (p *paperNode) send(msg message) {
	for _, q := range p.Neighbours {
		p.net.inFlight = append(p.net.inFlight, envelope{msg, p.Self, q})
		p.net.sent++
	}
}

func (p *paperNode) authorise(msg message) {
	if !p.auth[msg] {
		p.auth[msg] = true
		p.send(msg)
	}
}

func (p *paperNode) accept(msg message) {
	p.acc[msg] = true
	p.send(msg)
	for _, z := range p.MyCtr {
		p.authorise(message{msg.s, msg.m, z.Name})
	}
}

func (p *paperNode) init(m string) { p.accept(message{s: p.Self, m: m}) }

func (p *paperNode) enter(e envelope) {
	if !p.acc[e.message] {
		p.wait[e] = true
	}
}

func (p *paperNode) diff(e envelope) {
	if slices.ContainsFunc(p.MyCtr, func(z zones.Zone) bool { return z.Name == e.z && z.OnBorder(e.from) }) {
		p.authorise(e.message)
	}
}

func (p *paperNode) exit() {
	for e := range p.wait {
		lacking := slices.ContainsFunc(p.MyCtr, func(z zones.Zone) bool {
			return z.InCore(e.from) && !z.InCore(e.s) && !p.auth[message{e.s, e.m, z.Name}]
		})
		if !lacking && !p.acc[e.message] {
			p.accept(e.message)
		}
	}
}

// broadcast delivers in random order, and returns the correct nodes that never accept.
func broadcast(t zones.Topology, source zones.Node, silent []zones.Node, random *rand.Rand) (missed []zones.Node, sent int) {
	net := &paperNet{}
	for n := range zones.Node(t.Nodes()) {
		net.nodes = append(net.nodes, &paperNode{zones.ViewOf(t, n), map[envelope]bool{}, map[message]bool{}, map[message]bool{}, net})
	}
	for net.nodes[source].init("m0"); len(net.inFlight) > 0; {
		i, last := random.IntN(len(net.inFlight)), len(net.inFlight)-1
		e := net.inFlight[i]
		net.inFlight[i], net.inFlight = net.inFlight[last], net.inFlight[:last]
		switch p := net.nodes[e.to]; {
		case slices.Contains(silent, e.to) || e.s == e.to:
		case e.z == "":
			p.enter(e)
			p.exit()
		default:
			p.diff(e)
			p.exit()
		}
	}
	for _, p := range net.nodes {
		if len(p.acc) == 0 && !slices.Contains(silent, p.Self) {
			missed = append(missed, p.Self)
		}
	}
	return missed, net.sent
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func torus(side, order int) *zones.Lattice {
	size := zones.Size{Rows: side, Columns: side}
	return must(zones.NewTorus(size, must(zones.Squares(size, order))))
}

func TestTheReferenceSendsWhatThePaperCounts(t *testing.T) {
	for w := 1; w <= 4; w++ {
		missed, sent := broadcast(torus(8, w), 0, nil, rand.New(rand.NewPCG(1, 1)))
		if want := 64 * (4 + 8*w*(w+3)); sent != want || len(missed) > 0 {
			t.Errorf("order %d: sent %d, want %d; missed %v", w, sent, want, missed)
		}
	}
}

func scenario(t zones.Topology, source zones.Node, seed uint64) sim.Scenario {
	return sim.Scenario{
		Topology: t, Sources: []zones.Node{source}, Values: 1, ValueSize: 8, Seed: seed, MaxDelay: time.Millisecond,
		Limits:    protocol.Limits{MaxValue: 64, History: 1024, Rate: 2000, Window: 256, WindowBytes: 4096},
		Byzantine: map[zones.Node]sim.Adversary{},
	}
}

func TestTheCoreAcceptsExactlyWhereTheReferenceDoes(t *testing.T) {
	starved := 0
	for seed := range uint64(150) {
		random := rand.New(rand.NewPCG(seed, 2))
		size := zones.Size{Rows: 3 + random.IntN(6), Columns: 3 + random.IntN(6)}
		build := []func(zones.Size, zones.Family) (*zones.Lattice, error){zones.NewTorus, zones.NewGrid}[seed%2]
		mesh := must(build(size, must(zones.Squares(size, 1+random.IntN(min(size.MaxOrder(), 3))))))
		order := random.Perm(mesh.Nodes())
		s := scenario(mesh, zones.Node(order[0]), seed)
		for _, n := range order[1 : 1+random.IntN(6)] {
			s.Byzantine[zones.Node(n)] = must(byzantine.Parse("silent", mesh))
		}
		want, _ := broadcast(mesh, s.Sources[0], slices.Collect(maps.Keys(s.Byzantine)), random)
		if got := must(sim.Run(t.Context(), s)).Sources[s.Sources[0]].Behind; !slices.Equal(got, want) {
			t.Fatalf("seed %d: the core misses %v, and the reference %v", seed, got, want)
		}
		starved += len(want)
	}
	if starved == 0 {
		t.Error("silence never starved a node")
	}
}

// No value waits for a timer, so its delay is a count of links.
func TestAFaultlessBroadcastTakesLittleMoreThanItsHops(t *testing.T) {
	for seed := range uint64(60) {
		random := rand.New(rand.NewPCG(seed, 3))
		size := zones.Size{Rows: 5 + random.IntN(12), Columns: 5 + random.IntN(12)}
		family := []zones.Family{must(zones.Squares(size, 1+random.IntN(3))), zones.Thick(size)}[seed%3/2]
		build := []func(zones.Size, zones.Family) (*zones.Lattice, error){zones.NewTorus, zones.NewGrid}[seed%2]
		mesh := must(build(size, family))
		s := scenario(mesh, zones.Node(random.IntN(mesh.Nodes())), seed)
		s.MinDelay = s.MaxDelay
		r := must(sim.Run(t.Context(), s))
		perNode := float64(r.Sent.Values+r.Sent.Auths) / float64(mesh.Nodes())
		if int(r.Deliveries) != mesh.Nodes()-1 || r.LastDelivery > time.Duration(size.Rows+size.Columns+4)*s.MaxDelay || perNode > 12 {
			t.Errorf("seed %d, %v, torus %v, %v, source %s: %d deliveries by %v in simulated time, at %.1f records a node",
				seed, size, mesh.IsTorus(), family, mesh.Name(s.Sources[0]), r.Deliveries, r.LastDelivery, perNode)
		}
	}
}
