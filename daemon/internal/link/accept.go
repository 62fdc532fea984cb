package link

import (
	"context"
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

func (m *Manager) accept(ctx context.Context) {
	var waiting lobby
	for ctx.Err() == nil {
		socket, err := m.listener.Accept()
		if err != nil {
			m.strangers.failed(ctx, err)
			sleep.For(ctx, minRedial) // out of descriptors, most likely
			continue
		}
		host, _, _ := net.SplitHostPort(socket.RemoteAddr().String())
		visit, evict := context.WithCancel(ctx)
		c := &caller{host, evict}
		waiting.enter(c)
		m.running.Go(func() {
			defer evict()
			defer waiting.leave(c)
			if err := m.admit(visit, socket); err != nil {
				m.strangers.failed(ctx, fmt.Errorf("from %s: %w", host, err))
			}
		})
	}
}

// admit hands a connection to its link, if it is from a neighbour that dials.
func (m *Manager) admit(ctx context.Context, socket net.Conn) error {
	conn, err := m.upgrade(ctx, socket, network.DirInbound, "")
	if err != nil {
		return fmt.Errorf("no libp2p handshake: %w", err)
	}
	q := slices.IndexFunc(m.neighbours, func(n Neighbour) bool { return n.Peer == conn.RemotePeer() })
	switch {
	case q < 0:
		err = fmt.Errorf("peer %s is no neighbour", conn.RemotePeer())
	case m.neighbours[q].Dial:
		err = fmt.Errorf("neighbour %s dialled, but should wait to be dialled", m.neighbours[q].Name)
	default:
		select {
		case m.arrivals[q] <- conn:
			return nil
		case <-ctx.Done():
			_ = conn.Close()
			return fmt.Errorf("neighbour %s connects too often", m.neighbours[q].Name)
		}
	}
	_ = conn.CloseWithError(network.ConnGated)
	return err
}
