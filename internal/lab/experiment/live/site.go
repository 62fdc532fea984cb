// Package live drives one host's share of a run on real processes: it starts
// the nodes, offers the load, inflicts the faults and counts what is delivered.
package live

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/lab/experiment/design"
	"github.com/zonecast/zonecast/internal/lab/experiment/measure"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/launch"
	"github.com/zonecast/zonecast/internal/sys/sleep"
	"github.com/zonecast/zonecast/zones"
)

const (
	// patience is how long one node gets to start, to link, or to answer.
	patience = time.Minute
	// liarsGrace is how long the links of liars are waited for, which may never come up.
	liarsGrace      = 5 * time.Second
	startingPerCore = 4
	pollEvery       = 20 * time.Millisecond
)

// A Site is the nodes of one run on this host. Open, Link, Play and Finish come
// in that order, and Close at any time.
type Site struct {
	run     design.Run
	binary  string
	dir     string
	mesh    *mesh.Mesh
	nodes   map[zones.Node]*node
	relays  map[design.Link]*relay
	starter starter

	ctx     context.Context // ends with the run
	end     context.CancelFunc
	working sync.WaitGroup
	origin  time.Time
	cpu     time.Duration // the driver's, at the origin
	machine machineTime

	mu       sync.Mutex
	tally    *measure.Tally
	unserved map[int][]zones.Node
	pending  int // faults
	lives    map[*process]zones.Node
}

type node struct {
	mesh.Member
	api      *client.Client
	process  atomic.Pointer[process]
	strategy string // changed only by the node's faults, which take turns
}

// Open writes the nodes' folders under parent, and returns once they all listen.
func Open(ctx context.Context, run design.Run, folder Folder, parent, binary string) (_ *Site, err error) {
	s := &Site{run: run, binary: binary, nodes: map[zones.Node]*node{}, relays: map[design.Link]*relay{}, lives: map[*process]zones.Node{}}
	if s.dir, err = os.MkdirTemp(parent, "run"); err != nil {
		return nil, err
	}
	s.ctx, s.end = context.WithCancel(ctx)
	if err = folder.unpack(s.dir); err == nil {
		s.mesh, err = mesh.Open(s.dir)
	}
	if err == nil {
		err = s.startAll()
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

func (s *Site) startAll() error {
	members := s.mesh.Members
	for _, m := range members {
		s.nodes[m.Node] = &node{Member: m, api: m.Client()}
	}
	load := s.run.Load
	deliveries := float64(len(members)*len(load.Sources)) * float64(load.Count) / load.Duration.Seconds()
	s.starter, s.tally = newStarter(len(members), deliveries), measure.NewTally(s.run, mesh.Nodes(members))
	if err := cmp.Or(launch.CheckCapacity(len(members)), s.prepareFaults()); err != nil {
		return err
	}
	// The lower node of a link dials, and so finds the higher one listening.
	ahead := startingPerCore * runtime.NumCPU()
	for i := len(members) - 1; i >= -ahead; i-- {
		if i >= 0 {
			if err := s.start(s.nodes[members[i].Node]); err != nil {
				return err
			}
		}
		if i+ahead < len(members) {
			if err := s.await(s.nodes[members[i+ahead].Node], patience, answers); err != nil {
				return err
			}
		}
	}
	return nil
}

// prepareFaults puts a relay on each link that will be cut, and has the nodes
// that lie from the start start as liars.
func (s *Site) prepareFaults() error {
	for _, f := range s.run.Faults {
		if n := s.nodes[f.Node]; n != nil && f.FromTheStart() {
			n.strategy = f.Strategy
		}
		for _, peer := range f.Peers {
			if err := s.divert(design.LinkOf(f.Node, peer)); err != nil {
				return err
			}
		}
	}
	return nil
}

// undialled is an address that a node without a libp2p host never calls.
const undialled = "/ip4/127.0.0.1/udp/1"

// divert has the lower end dial through a relay, and the higher end not at all, or it would get round a cut.
func (s *Site) divert(link design.Link) error {
	if s.relays[link] != nil {
		return nil
	}
	err := s.readdress(link[0], link[1], func(address string) (_ string, err error) {
		if s.relays[link], err = newRelay(s.ctx, address); err != nil {
			return "", err
		}
		return s.relays[link].listener.Addr().String(), nil
	})
	return cmp.Or(err, s.readdress(link[1], link[0], func(string) (string, error) { return undialled, nil }))
}

func (s *Site) readdress(node, neighbour zones.Node, change func(address string) (string, error)) error {
	if s.nodes[node] == nil {
		return nil
	}
	path := s.nodes[node].Folder.Settings()
	settings, err := config.ReadNode(path)
	if err != nil {
		return err
	}
	far := &settings.Neighbours[slices.IndexFunc(settings.Neighbours, func(q config.Neighbour) bool { return q.Name == s.name(neighbour) })]
	if far.Address, err = change(far.Address); err != nil {
		return err
	}
	return os.WriteFile(path, settings.Encode(), 0o600)
}

func (s *Site) name(n zones.Node) string { return s.mesh.Names.Name(n) }

func (s *Site) start(n *node) error {
	arguments := s.run.Links.Arguments()
	if n.strategy != "" {
		arguments = append(arguments, "--byzantine", n.strategy)
	}
	p, err := s.starter.start(s.binary, n.Member, arguments)
	if err != nil {
		return err
	}
	n.process.Store(p)
	s.mu.Lock()
	defer s.mu.Unlock()
	s.lives[p] = n.Node
	return nil
}

func answers(client.Status) error { return nil }

// await asks a node for its status until check finds no fault with it.
func (s *Site) await(n *node, limit time.Duration, check func(client.Status) error) error {
	ctx, cancel := context.WithTimeout(s.ctx, limit)
	defer cancel()
	for fault := errors.New("does not answer"); ; {
		if status, err := n.api.Status(ctx); err == nil {
			fault = check(status)
		}
		switch {
		case fault == nil:
			return nil
		case n.process.Load().ended():
			return fmt.Errorf("node %s has ended: %s", n.Name, lastWords(n))
		case !sleep.For(ctx, pollEvery):
			return cmp.Or(s.ctx.Err(), fmt.Errorf("node %s %w", n.Name, fault))
		}
	}
}

// lastWords is the most telling line of a node's log, which goes with the run.
func lastWords(n *node) string {
	log, _ := os.ReadFile(n.Folder.Log()) // there is a word for that below
	lines := bytes.Split(bytes.TrimSpace(log), []byte("\n"))
	for _, line := range slices.Backward(lines) {
		for _, prefix := range []string{"zonecast: ", "panic: ", "fatal error: "} {
			if bytes.HasPrefix(line, []byte(prefix)) {
				return fmt.Sprintf("%.300s", bytes.TrimPrefix(line, []byte("zonecast: ")))
			}
		}
	}
	return "its log does not say why"
}

// Link waits for the links, once every host's nodes listen, and subscribes.
func (s *Site) Link() error {
	liars := map[string]bool{}
	for _, f := range s.run.Faults {
		if f.FromTheStart() {
			liars[s.name(f.Node)] = true
		}
	}
	err := mesh.Each(s.mesh.Members, func(_ int, m mesh.Member) error {
		began := time.Now()
		return s.await(s.nodes[m.Node], patience, func(status client.Status) error {
			for _, link := range status.Neighbours {
				if !link.Up && (!liars[m.Name] && !liars[link.Node] || link.Opens == 0 && time.Since(began) < liarsGrace) {
					return fmt.Errorf("has no link to %s: %s", link.Node, cmp.Or(link.Problem, "it has not dialled"))
				}
			}
			return nil
		})
	})
	if err != nil {
		return err
	}
	return mesh.Each(s.mesh.Members, func(_ int, m mesh.Member) error {
		n := s.nodes[m.Node]
		if err := s.subscribe(n); err != nil {
			return err
		}
		p := n.process.Load()
		_, err := p.meter(s.ctx, n.api)
		p.before = p.since
		return err
	})
}

// Play has the run begin at origin. Unserved is as [measure.Tally.Owed] takes it.
func (s *Site) Play(origin time.Time, unserved map[int][]zones.Node) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.origin, s.unserved, s.cpu, s.machine = origin, unserved, cpuTime(os.Getpid()), readMachineTime()
	s.planLoad()
	s.planFaults()
	s.working.Go(s.watchTimers)
}

func (s *Site) now() time.Duration { return time.Since(s.origin) }

// until reports whether the run outlasted the wait.
func (s *Site) until(at time.Duration) bool {
	return at <= s.now() && s.ctx.Err() == nil || sleep.For(s.ctx, at-s.now())
}

// Progress is how near a run is to its end.
type Progress struct {
	// Activity rises while values arrive.
	Activity uint64
	// Owed is set while a served node lacks values, and Pending while a fault
	// has yet to be inflicted and seen.
	Owed, Pending bool
}

// Progress says how the run is going.
func (s *Site) Progress() Progress {
	s.mu.Lock()
	defer s.mu.Unlock()
	return Progress{s.tally.Activity, s.tally.Owed(s.unserved), s.pending > 0}
}

func (s *Site) problemf(format string, args ...any) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.tally.Problems = append(s.tally.Problems, fmt.Sprintf(format, args...))
}

// Close kills the nodes, whose stores are of no more use, and removes their folders.
func (s *Site) Close() {
	s.end()
	s.working.Wait()
	for p := range s.lives {
		_ = p.signal(syscall.SIGKILL) // it may have ended already
	}
	for p := range s.lives {
		for !p.ended() {
			time.Sleep(time.Millisecond)
		}
	}
	for _, n := range s.nodes {
		n.api.Close()
	}
	if s.starter != nil {
		close(s.starter)
	}
	_ = os.RemoveAll(s.dir) // its parent goes at the end
}
