package watch

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/mesh"
	"github.com/zonecast/zonecast/zones"
)

const (
	quickestRoll = time.Second
	slowestRoll  = 5 * time.Second
)

// A roll is who answered at one time. It never changes, so tracers share it.
type roll struct {
	epoch uint64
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

// A rollCall asks the members how they are, for all tracers at once.
type rollCall struct {
	mesh     *mesh.Mesh
	declared []zones.Node

	mu    sync.Mutex
	last  *roll
	stale time.Time
}

// current rests four times as long as a call takes, to spare a large mesh.
func (c *rollCall) current(ctx context.Context) *roll {
	c.mu.Lock()
	defer c.mu.Unlock()
	if start := time.Now(); start.After(c.stale) {
		r := c.take(mesh.Statuses(ctx, c.mesh.Members))
		if ctx.Err() != nil {
			return r // its silences are not the nodes', so nobody else may see it
		}
		c.last, c.stale = r, time.Now().Add(min(max(4*time.Since(start), quickestRoll), slowestRoll))
	}
	return c.last
}

func (c *rollCall) take(statuses []client.Status) *roll {
	r := &roll{epoch: c.mesh.Parameters.Epoch, present: map[zones.Node]bool{}, links: map[link]bool{}}
	if c.last != nil {
		r.epoch = c.last.epoch
	}
	for _, status := range statuses {
		if status.Mesh == c.mesh.Parameters.ID {
			r.epoch = max(r.epoch, status.Epoch)
		} else if status.Mesh != "" {
			r.problem = "The folder now holds another mesh: start zonecast watch again."
		}
	}
	for i, status := range statuses {
		if status.Mesh == c.mesh.Parameters.ID && status.Epoch == r.epoch {
			r.add(c.mesh.Names, c.mesh.Members[i].Node, status)
		}
	}
	liars, err := c.mesh.Liars(r.epoch)
	if err != nil {
		r.problem = err.Error()
	}
	r.liars = slices.Compact(slices.Sorted(slices.Values(append(liars, c.declared...))))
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

func (r *roll) isLiar(node zones.Node) bool {
	_, found := slices.BinarySearch(r.liars, node)
	return found
}
