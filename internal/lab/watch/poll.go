package watch

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/zones"
)

const (
	rollStep = 128
	// Between rounds it rests four times as long as one took, within these.
	quickestRoll = time.Second
	slowestRoll  = 5 * time.Second
)

// A roll is who answered at one time. It never changes, so tracers share it.
type roll struct {
	epoch uint64
	// asked counts the members that have had their turn, the first in order.
	asked int
	// present holds the members that answer, in this mesh and its newest epoch.
	present map[zones.Node]bool
	// liars have been Byzantine in this epoch.
	liars      []zones.Node
	publishers []zones.Node
	// links has the word of either end; if they differ, the link is down.
	links   map[link]bool
	problem string
}

// A link has its lower end first.
type link [2]zones.Node

// A rollCall asks the members how they are, for all tracers at once. It goes
// round them a few at a time, so that a large, busy mesh shows as it answers.
type rollCall struct {
	mesh     *mesh.Mesh
	declared []zones.Node

	mu       sync.Mutex
	last     *roll
	statuses []client.Status // of the first so many members
	next     int
	spent    time.Duration // on this round
	due      time.Time
}

func newRollCall(m *mesh.Mesh, declared []zones.Node) *rollCall {
	return &rollCall{mesh: m, declared: declared, last: &roll{epoch: m.Parameters.Epoch}}
}

// current asks the next few members, unless it is resting between rounds.
func (c *rollCall) current(ctx context.Context) *roll {
	c.mu.Lock()
	defer c.mu.Unlock()
	start := time.Now()
	if start.Before(c.due) {
		return c.last
	}
	first, end := c.next, min(c.next+rollStep, len(c.mesh.Members))
	answers := mesh.Statuses(ctx, c.mesh.Members[first:end])
	if ctx.Err() != nil { // the silences are not the nodes'
		return c.last
	}
	c.statuses = slices.Replace(c.statuses, first, min(end, len(c.statuses)), answers...)
	c.last = c.take(first == 0)
	if c.next, c.spent = end, c.spent+time.Since(start); end == len(c.mesh.Members) {
		c.next, c.spent, c.due = 0, 0, time.Now().Add(min(max(4*c.spent, quickestRoll), slowestRoll))
	}
	return c.last
}

func (c *rollCall) take(newRound bool) *roll {
	r := &roll{epoch: c.last.epoch, asked: len(c.statuses), liars: c.last.liars, present: map[zones.Node]bool{}, links: map[link]bool{}}
	for _, status := range c.statuses {
		if status.Mesh == c.mesh.Parameters.ID {
			r.epoch = max(r.epoch, status.Epoch)
		} else if status.Mesh != "" {
			r.problem = "The folder now holds another mesh: start zonecast watch again."
		}
	}
	for i, status := range c.statuses {
		if status.Mesh == c.mesh.Parameters.ID && status.Epoch == r.epoch {
			r.add(c.mesh.Names, c.mesh.Members[i].Node, status)
		}
	}
	if newRound || r.epoch != c.last.epoch || c.last.problem != "" {
		liars, err := c.mesh.Liars(r.epoch)
		if err != nil {
			r.problem = err.Error()
		}
		r.liars = nodeset.Of(liars, c.declared)
	}
	return r
}

func (r *roll) add(names zones.Names, node zones.Node, status client.Status) {
	r.present[node] = true
	if status.Totals.Published > 0 {
		r.publishers = append(r.publishers, node)
	}
	for _, neighbour := range status.Neighbours {
		if other, err := names.Parse(neighbour.Node); err == nil {
			l := link{min(node, other), max(node, other)}
			up, heard := r.links[l]
			r.links[l] = neighbour.Up && (up || !heard)
		}
	}
}

func (r *roll) isLiar(node zones.Node) bool { return nodeset.Has(r.liars, node) }
