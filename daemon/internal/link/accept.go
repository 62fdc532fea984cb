package link

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"sync"

	"github.com/libp2p/go-libp2p/core/network"

	"github.com/zonecast/zonecast/internal/sys/sleep"
)

// maxCallers bounds the connections that have not yet shown who they are.
const maxCallers = 128

// A lobby holds those connections. When it is full the oldest one from the
// busiest address goes, so strangers cannot keep a neighbour out by sitting in it.
type lobby struct {
	mu      sync.Mutex
	callers []*caller
}

type caller struct {
	host  string
	evict context.CancelFunc
}

func (l *lobby) enter(c *caller) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if len(l.callers) == maxCallers {
		from := map[string]int{}
		for _, waiting := range l.callers {
			from[waiting.host]++
		}
		victim := slices.MaxFunc(l.callers, func(a, b *caller) int { return from[a.host] - from[b.host] })
		victim.evict()
		l.remove(victim)
	}
	l.callers = append(l.callers, c)
}

func (l *lobby) leave(c *caller) {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.remove(c)
}

func (l *lobby) remove(c *caller) {
	l.callers = slices.DeleteFunc(l.callers, func(other *caller) bool { return other == c })
}

func (t *tcp) answer(ctx context.Context, m *Manager) {
	var waiting lobby
	var admitting sync.WaitGroup
	defer admitting.Wait()
	for ctx.Err() == nil {
		socket, err := t.listener.Accept()
		if err != nil {
			m.strangers.failed(ctx, err)
			sleep.For(ctx, minRedial) // out of descriptors, most likely
			continue
		}
		host, _, _ := net.SplitHostPort(socket.RemoteAddr().String())
		visit, evict := context.WithCancel(ctx)
		c := &caller{host, evict}
		waiting.enter(c)
		admitting.Go(func() {
			defer evict()
			defer waiting.leave(c)
			if err := t.admit(visit, m, socket); err != nil {
				m.strangers.failed(ctx, fmt.Errorf("from %s: %w", host, err))
			}
		})
	}
}

func (t *tcp) admit(ctx context.Context, m *Manager, socket net.Conn) error {
	conn, err := t.upgrade(ctx, socket, network.DirInbound, "")
	if err != nil {
		return fmt.Errorf("no libp2p handshake: %w", err)
	}
	err = m.admit(ctx, conn.RemotePeer(), conn)
	if _, lasting := errors.AsType[unwelcome](err); lasting {
		_ = conn.CloseWithError(network.ConnGated)
	} else if err != nil {
		conn.close(false)
	}
	return err
}
