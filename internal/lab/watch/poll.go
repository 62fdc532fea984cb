package watch

import (
	"context"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/guarantee"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/zones"
)

const (
	pollStep = 128
	// Between rounds it rests four times as long as one took, within these.
	quickestPoll = time.Second
	slowestPoll  = 5 * time.Second
)

// A poll is who answered at one time. It never changes, so tracers share it.
type poll struct {
	epoch uint64
	// asked counts the members that have had their turn, the first in order.
	asked int
	// present holds the members that answer, in this mesh and its newest epoch.
	present map[zones.Node]bool
	// liars have been Byzantine in this epoch.
	liars      []zones.Node
	publishers []zones.Node
	// links has the word of either end; if they differ, the link is down.
	links map[link]bool
	// evicted nodes are refused by some neighbour.
	evicted []zones.Node
	faults  guarantee.Faults
	problem string
	rollout string // what a change to the mesh means for the page
}

// A link has its lower end first.
type link [2]zones.Node

// An arrow is a link as its first end sees it.
type arrow [2]zones.Node

// A poller asks the members how they are, for all tracers at once. It goes
// round them a few at a time, so that a large, busy mesh shows as it answers.
type poller struct {
	mesh     *mesh.Mesh
	topology zones.Topology
	declared []zones.Node

	mu       sync.Mutex
	last     *poll
	statuses []client.Status // of the first so many members
	next     int
	spent    time.Duration // on this round
	due      time.Time
}

func newPoller(m *mesh.Mesh, t zones.Topology, declared []zones.Node) *poller {
	return &poller{mesh: m, topology: t, declared: declared, last: &poll{epoch: m.Parameters.Epoch}}
}

// current asks the next few members, unless it is resting between rounds.
func (c *poller) current(ctx context.Context) *poll {
	c.mu.Lock()
	defer c.mu.Unlock()
	start := time.Now()
	if start.Before(c.due) {
		return c.last
	}
	first, end := c.next, min(c.next+pollStep, len(c.mesh.Members))
	answers := mesh.Statuses(ctx, c.mesh.Members[first:end])
	if ctx.Err() != nil { // the silences are not the nodes'
		return c.last
	}
	c.statuses = slices.Replace(c.statuses, first, min(end, len(c.statuses)), answers...)
	c.last = c.take(first == 0)
	if c.next, c.spent = end, c.spent+time.Since(start); end == len(c.mesh.Members) {
		c.next, c.spent, c.due = 0, 0, time.Now().Add(min(max(4*c.spent, quickestPoll), slowestPoll))
	}
	return c.last
}

func (c *poller) take(newRound bool) *poll {
	s := c.mesh.Survey(c.topology, c.statuses)
	p := &poll{
		epoch: max(c.last.epoch, s.Epoch), asked: len(c.statuses), liars: c.last.liars, evicted: s.Evicted(),
		present: map[zones.Node]bool{}, links: map[link]bool{},
	}
	for i, status := range c.statuses {
		if node := c.mesh.Members[i].Node; s.Present(node) && s.Epoch == p.epoch {
			p.add(c.mesh.Names, node, status)
		} else if status.Mesh != "" && status.Mesh != s.Mesh {
			p.problem = "The folder now holds another mesh: start zonecast watch again."
		}
	}
	if p.rollout = c.mesh.HalfDone(c.statuses); p.rollout == "" && s.Revision > c.mesh.Parameters.Revision() && c.redrawn() {
		p.rollout = fmt.Sprintf("The mesh has other nodes, links or zones in revision %d: start zonecast watch again.", s.Revision)
	}
	if newRound || p.epoch != c.last.epoch || c.last.problem != "" {
		liars, err := c.mesh.Liars(p.epoch)
		if err != nil {
			p.problem = err.Error()
		}
		p.liars = nodeset.Of(liars, c.declared)
	}
	p.faults = s.Faults(p.liars, nil)
	return p
}

func (c *poller) redrawn() bool {
	now, err := config.ReadMesh(filepath.Join(c.mesh.Dir, mesh.SettingsFile))
	return err != nil || now.Geometry != c.mesh.Parameters.Geometry
}

func (p *poll) add(names zones.Names, node zones.Node, status client.Status) {
	p.present[node] = true
	if status.Totals.Published > 0 {
		p.publishers = append(p.publishers, node)
	}
	for _, neighbour := range status.Neighbours {
		if other, err := names.Parse(neighbour.Node); err == nil {
			l := link{min(node, other), max(node, other)}
			up, heard := p.links[l]
			p.links[l] = neighbour.Up && (up || !heard)
		}
	}
}

// healed lists each node with a neighbour whose link counts as down.
func (p *poll) healed() (arrows []arrow) {
	for _, node := range slices.Sorted(maps.Keys(p.faults.Now)) {
		for _, neighbour := range slices.Sorted(maps.Keys(p.faults.Now[node])) {
			arrows = append(arrows, arrow{node, neighbour})
		}
	}
	return arrows
}

func (p *poll) isLiar(node zones.Node) bool { return nodeset.Has(p.liars, node) }
