package watch

import (
	"bytes"
	"context"
	"encoding/json"
	"sync"
	"sync/atomic"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/sleep"
	"github.com/zonecast/zonecast/zones"
)

// How many old values are read when following starts. The source is read from
// further back, so that nodes which lag can be judged too.
const (
	lookBack       = 64
	sourceLookBack = 1024
)

// A tracer follows one source at every running member, and turns that into frames.
type tracer struct {
	watcher *Watcher
	source  zones.Node
	name    string
	// The watcher's lock guards these.
	viewers int
	stop    context.CancelFunc

	frame atomic.Pointer[[]byte]
	poll  atomic.Pointer[poll]

	// Only run uses these.
	epoch      uint64
	followers  map[zones.Node]context.CancelFunc
	prediction prediction

	mu         sync.Mutex
	comparison *comparison
}

func newTracer(w *Watcher, source zones.Node) *tracer {
	return &tracer{watcher: w, source: source, name: w.topology.Name(source), followers: map[zones.Node]context.CancelFunc{}}
}

func (t *tracer) run(ctx context.Context) {
	var group sync.WaitGroup
	defer group.Wait()
	t.poll.Store(t.watcher.poller.current(ctx))
	group.Go(func() { // apart, so that a node which hangs does not freeze the page
		for sleep.For(ctx, frameEvery) {
			t.poll.Store(t.watcher.poller.current(ctx))
		}
	})
	var own *client.Client
	if member, err := t.watcher.mesh.Member(t.name); err == nil {
		own = member.Client()
		defer own.Close()
	}
	for more := true; more; more = sleep.For(ctx, frameEvery) {
		p := t.poll.Load()
		t.subscribe(ctx, p, &group)
		var h *span
		if p.present[t.source] && !p.isLiar(t.source) {
			h = spanAt(ctx, own, t.name)
		}
		t.publish(t.draw(p, h))
	}
}

// subscribe keeps one follower at each member that is present, and starts afresh
// in a new epoch.
func (t *tracer) subscribe(ctx context.Context, p *poll, group *sync.WaitGroup) {
	for node, stop := range t.followers {
		if !p.present[node] || p.epoch != t.epoch {
			stop()
			delete(t.followers, node)
		}
	}
	if p.epoch != t.epoch {
		t.epoch, t.comparison = p.epoch, newComparison(t.source, t.watcher.topology.Nodes())
	}
	for _, member := range t.watcher.mesh.Members {
		if p.present[member.Node] && t.followers[member.Node] == nil {
			life, stop := context.WithCancel(ctx)
			t.followers[member.Node] = stop
			into := t.comparison
			group.Go(func() {
				for t.follow(life, member, into); sleep.For(life, quickestPoll); {
					t.follow(life, member, into)
				}
			})
		}
	}
}

// follow records a member's events until that fails. Why it did is the poll's
// and the inspector's to show.
func (t *tracer) follow(ctx context.Context, member mesh.Member, into *comparison) {
	c := member.Client()
	defer c.Close()
	h := spanAt(ctx, c, t.name)
	if h == nil {
		return
	}
	from := h.back(lookBack)
	if member.Node == t.source {
		from = h.back(sourceLookBack)
	}
	subscription, err := c.Subscribe(ctx, client.Selection{Source: t.name, From: from})
	if err != nil {
		return
	}
	defer subscription.Close()
	if h.floor > 1 && h.floor == h.next { // it has skipped, and has no value to show for it
		t.record(into, member.Node, client.Event{Gap: &client.Gap{From: 1, To: h.floor - 1}}, false)
	}
	for event, err := range subscription.Events() {
		if err == nil {
			t.record(into, member.Node, event, event.Seq >= h.next)
		}
	}
}

func (t *tracer) record(into *comparison, node zones.Node, e client.Event, live bool) {
	now := time.Now()
	t.mu.Lock()
	defer t.mu.Unlock()
	into.record(node, e, live, now)
}

// spanAt returns nil if the node does not say.
func spanAt(ctx context.Context, c *client.Client, source string) *span {
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	asked := time.Now()
	progress, err := c.Progress(ctx, source)
	if err != nil || len(progress) != 1 {
		return nil
	}
	return &span{progress[0].Floor, progress[0].Next, asked}
}

// back is the seq that leaves so many of the kept values to read.
func (h span) back(values uint64) uint64 { return h.next - min(values, h.next-h.floor) }

// publish keeps the old frame if nothing has changed, so that nothing is sent.
func (t *tracer) publish(f frame) {
	line, _ := json.Marshal(f) // it holds nothing that can fail
	line = append(line, '\n')
	if old := t.frame.Load(); old == nil || !bytes.Equal(*old, line) {
		t.frame.Store(&line)
	}
}
