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
)

var errRefused = errors.New("this node keeps it down")

// A gate lets a link's connections in, one at a time, while no reason stands.
type gate struct {
	reopened chan struct{}

	mu      sync.Mutex
	reasons reason
	end     context.CancelCauseFunc // of the latest to be let in
}

// enter ends whatever was let in before. It returns a context that ends if the
// gate shuts, or false if it is shut.
func (g *gate) enter(ctx context.Context) (context.Context, bool) {
	g.mu.Lock()
	defer g.mu.Unlock()
	if g.reasons != 0 {
		return nil, false
	} else if g.end != nil {
		g.end(errReplaced)
	}
	ctx, g.end = context.WithCancelCause(ctx)
	return ctx, true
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
	} else if g.end != nil {
		g.end(errRefused)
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
