// Package link keeps one libp2p connection to each neighbour, and to nobody else.
//
// It uses libp2p's connection upgrader (Noise, then yamux) on TCP sockets of
// its own, without a host or swarm. A node has a few fixed peers, so there is
// no peer store that a neighbour could rewrite and no dial backoff to work
// round, and the handshakes of strangers can be bounded here.
package link

import (
	"context"
	"errors"
	"net"
	"sync"
	"time"

	logging "github.com/ipfs/go-log/v2"
	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/transport"

	"github.com/zonecast/zonecast/internal/sys/sleep"
	"github.com/zonecast/zonecast/wire"
)

var log = logging.Logger("link")

const (
	// The pause between attempts grows from minRedial to maxRedial. The first
	// also bounds how often a neighbour can make a node start afresh.
	minRedial = 100 * time.Millisecond
	maxRedial = time.Second
)

// A Neighbour is the far end of a link.
type Neighbour struct {
	Name    string
	Address string
	Peer    peer.ID
	// Dial is set at one end of each link. The other end waits.
	Dial bool
}

// A Manager opens sessions and reports what happens on them.
type Manager struct {
	hello      wire.Hello
	neighbours []Neighbour
	upgrader   transport.Upgrader
	listener   net.Listener
	events     chan Event
	arrivals   []chan transport.CapableConn
	reports    []*report
	strangers  *report
	running    sync.WaitGroup
}

// Listen takes the node's port.
func Listen(address string, key crypto.PrivKey, hello wire.Hello, neighbours []Neighbour) (*Manager, error) {
	upgrader, err := newUpgrader(key)
	if err != nil {
		return nil, err
	}
	listener, err := (&net.ListenConfig{KeepAlive: -1}).Listen(context.Background(), "tcp", address)
	if err != nil {
		return nil, err
	}
	m := &Manager{
		hello: hello, neighbours: neighbours, upgrader: upgrader, listener: listener,
		events:    make(chan Event, 4*len(neighbours)), // one of each kind for each link
		strangers: newReport("connection refused"),
	}
	for _, neighbour := range neighbours {
		m.arrivals = append(m.arrivals, make(chan transport.CapableConn))
		m.reports = append(m.reports, newReport("link to "+neighbour.Name))
	}
	return m, nil
}

// Events must be read until Run, as it returns, closes it.
func (m *Manager) Events() <-chan Event { return m.events }

// Run keeps the links up until ctx ends, then closes them and the port.
func (m *Manager) Run(ctx context.Context) {
	for q, neighbour := range m.neighbours {
		if neighbour.Dial {
			m.running.Go(func() { m.keepDialling(ctx, q) })
		} else {
			m.running.Go(func() { m.keepAnswering(ctx, q) })
		}
	}
	m.running.Go(func() { m.accept(ctx) })
	<-ctx.Done()
	m.Close()
	m.running.Wait()
	close(m.events)
}

// Close gives the port back. Run does so itself.
func (m *Manager) Close() { _ = m.listener.Close() }

func (m *Manager) keepDialling(ctx context.Context, q int) {
	for pause := minRedial; ctx.Err() == nil; pause = min(2*pause, maxRedial) {
		began := time.Now()
		conn, err := m.dial(ctx, m.neighbours[q])
		if err == nil {
			err = m.converse(ctx, q, conn)
		}
		if m.reports[q].failed(ctx, err); conn != nil && time.Since(began) > maxRedial {
			pause = minRedial / 2
		}
		sleep.For(ctx, pause-time.Since(began))
	}
}

var errReplaced = errors.New("it connected again")

// keepAnswering lets a new connection replace the old, since a neighbour that
// has restarted knows that before this end does.
func (m *Manager) keepAnswering(ctx context.Context, q int) {
	var current sync.WaitGroup
	end := context.CancelCauseFunc(func(error) {})
	defer current.Wait()
	for {
		select {
		case <-ctx.Done():
			end(nil)
			return
		case conn := <-m.arrivals[q]:
			end(errReplaced)
			current.Wait()
			session, cancel := context.WithCancelCause(ctx)
			end = cancel
			current.Go(func() { m.reports[q].failed(ctx, m.converse(session, q, conn)) })
			sleep.For(ctx, minRedial)
		}
	}
}

// converse runs one connection to its end, and says why that came.
func (m *Manager) converse(ctx context.Context, q int, conn transport.CapableConn) error {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	closed := make(chan struct{})
	context.AfterFunc(ctx, func() {
		defer close(closed)
		_ = conn.Close() // why it ended is already known
	})

	stream, err := m.greet(ctx, conn, m.neighbours[q].Dial)
	if err != nil {
		end(err)
	} else {
		m.reports[q].opened()
		m.running.Go(func() { refuseStreams(conn) })
		newSession(q, stream, m.events, end).run(ctx)
	}
	<-closed
	return context.Cause(ctx)
}
