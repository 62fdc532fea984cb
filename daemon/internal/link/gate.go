package link

import (
	"context"
	"errors"
	"sync"
)

// A reason is why a node keeps a link down by its own choice.
type reason uint8

const (
	evicted reason = 1 << iota
	playingDead
	cannotStore
	left
)

var errRefused = errors.New("this node keeps it down")

// A gate lets a link's connections in while no reason stands.
type gate struct {
	reopened chan struct{}

	mu      sync.Mutex
	reasons reason
	open    context.Context // ends when the gate next shuts
	shut    context.CancelCauseFunc
}

func (g *gate) refusal() error {
	switch g.reasons {
	case cannotStore:
		return errCannotStore
	case left:
		return ErrLeft
	}
	return errRefused
}

// enter returns a context that ends if the gate shuts, or else why it is shut.
func (g *gate) enter(ctx context.Context) (_ context.Context, done func(), refusal error) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.reasons != 0 {
		return nil, nil, g.refusal()
	} else if g.open == nil {
		g.open, g.shut = context.WithCancelCause(context.Background())
	}
	ctx, end := context.WithCancelCause(ctx)
	open := g.open
	stop := context.AfterFunc(open, func() { end(context.Cause(open)) })
	return ctx, func() {
		stop()
		end(errReplaced)
	}, nil
}

func (g *gate) awaitReopening(ctx context.Context) {
	select {
	case <-g.reopened:
	case <-ctx.Done():
	}
}

func (g *gate) set(r reason, stands bool) (changed bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if stands == (g.reasons&r != 0) {
		return false
	}
	if g.reasons ^= r; !stands {
		select {
		case g.reopened <- struct{}{}:
		default:
		}
	} else if g.open != nil {
		g.shut(g.refusal())
		g.open = nil
	}
	return true
}

func (g *gate) has(r reason) bool {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.reasons&r != 0
}

// Refuse evicts neighbour q, or readmits it. Meanwhile it is not dialled, and
// its connections are closed before the hello. Refuse does not wait, so an
// Opened that was under way may still come, and then its Closed.
func (m *Manager) Refuse(q int, refused bool) {
	if l := m.lines[q]; l.gate.set(evicted, refused) && refused {
		log.Warnf("link to %s: evicted", l.Name)
	}
}

// PlayDead keeps a link down as Refuse does, for a Byzantine strategy.
func (m *Manager) PlayDead(q int, dead bool) { m.lines[q].gate.set(playingDead, dead) }

// Withdraw keeps every link down in the same way while the node cannot store, and tells callers why.
func (m *Manager) Withdraw(withdrawn bool) {
	for _, l := range m.lines {
		l.gate.set(cannotStore, withdrawn)
	}
}

// Leave keeps every link down for good, and tells callers that this node is late and not dead.
func (m *Manager) Leave() {
	for _, l := range m.lines {
		l.gate.set(left, true)
	}
}
