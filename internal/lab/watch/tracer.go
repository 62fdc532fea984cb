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
	roll  atomic.Pointer[roll]

	// Only run uses these.
	epoch      uint64
	followers  map[zones.Node]context.CancelFunc
	prediction prediction

	mu     sync.Mutex
	ledger *ledger
}

func newTracer(w *Watcher, source zones.Node) *tracer {
	return &tracer{watcher: w, source: source, name: w.topology.Name(source), followers: map[zones.Node]context.CancelFunc{}}
}

func (t *tracer) run(ctx context.Context) {
	var group sync.WaitGroup
	defer group.Wait()
	t.roll.Store(t.watcher.roll.current(ctx))
	group.Go(func() { // apart, so that a node which hangs does not freeze the page
		for sleep.For(ctx, frameEvery) {
			t.roll.Store(t.watcher.roll.current(ctx))
		}
	})
	var own *client.Client
	if member, err := t.watcher.mesh.Member(t.name); err == nil {
		own = member.Client()
		defer own.Close()
	}
	for more := true; more; more = sleep.For(ctx, frameEvery) {
		r := t.roll.Load()
		t.muster(ctx, r, &group)
		var h *holding
		if r.present[t.source] && !r.isLiar(t.source) {
			h = holdingAt(ctx, own, t.name)
		}
		t.publish(t.draw(r, h))
	}
}

// muster keeps one follower at each member that is present, and starts afresh
// in a new epoch.
func (t *tracer) muster(ctx context.Context, r *roll, group *sync.WaitGroup) {
	for node, dismiss := range t.followers {
		if !r.present[node] || r.epoch != t.epoch {
			dismiss()
			delete(t.followers, node)
		}
	}
	if r.epoch != t.epoch {
		t.epoch, t.ledger = r.epoch, newLedger(t.source, t.watcher.topology.Nodes())
	}
	for _, member := range t.watcher.mesh.Members {
		if r.present[member.Node] && t.followers[member.Node] == nil {
			life, dismiss := context.WithCancel(ctx)
			t.followers[member.Node] = dismiss
			book := t.ledger
			group.Go(func() {
				for t.follow(life, member, book); sleep.For(life, quickestRoll); {
					t.follow(life, member, book)
				}
			})
		}
	}
}

// follow records a member's events until that fails. Why it did is the roll's
// and the inspector's to show.
func (t *tracer) follow(ctx context.Context, member mesh.Member, book *ledger) {
	c := member.Client()
	defer c.Close()
	h := holdingAt(ctx, c, t.name)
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
		t.record(book, member.Node, client.Event{Gap: &client.Gap{From: 1, To: h.floor - 1}}, false)
	}
	for event, err := range subscription.Events() {
		if err == nil {
			t.record(book, member.Node, event, event.Seq >= h.next)
		}
	}
}

func (t *tracer) record(book *ledger, node zones.Node, e client.Event, live bool) {
	now := time.Now()
	t.mu.Lock()
	defer t.mu.Unlock()
	book.record(node, e, live, now)
}

// holdingAt returns nil if the node does not say.
func holdingAt(ctx context.Context, c *client.Client, source string) *holding {
	ctx, cancel := context.WithTimeout(ctx, askTimeout)
	defer cancel()
	asked := time.Now()
	progress, err := c.Progress(ctx, source)
	if err != nil || len(progress) != 1 {
		return nil
	}
	return &holding{progress[0].Floor, progress[0].Next, asked}
}

// back is the seq that leaves so many of the kept values to read.
func (h holding) back(values uint64) uint64 { return h.next - min(values, h.next-h.floor) }

// publish keeps the old frame if nothing has changed, so that nothing is sent.
func (t *tracer) publish(f frame) {
	line, _ := json.Marshal(f) // it holds nothing that can fail
	line = append(line, '\n')
	if old := t.frame.Load(); old == nil || !bytes.Equal(*old, line) {
		t.frame.Store(&line)
	}
}
