// Package link keeps one libp2p stream to each neighbour, and to nobody else.
//
// The streams come from one of two transports. [ListenTCP] uses libp2p's
// connection upgrader (Noise, then yamux) on sockets of its own, without a host
// or swarm. A node has a few fixed peers, so there is then no peer store that a
// neighbour could rewrite and no dial backoff to work round, and the handshakes
// of strangers can be bounded here. [OnHost] shares a program's own host.
package link

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"sync"
	"time"

	logging "github.com/ipfs/go-log/v2"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/zonecast/zonecast/internal/sys/shape"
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

// Settings are what either transport needs.
type Settings struct {
	// Listen, like a neighbour's Address, is a host:port or a multiaddr.
	Listen     string
	Neighbours []Neighbour
	Hello      wire.Hello
	Shaping    shape.Link
}

// A Neighbour is the far end of a link.
type Neighbour struct {
	Name    string
	Address string
	Peer    peer.ID
	// Dial is set at one end of each link. The other end waits.
	Dial bool
}

// A transport makes connections to peers whose identity it has checked.
type transport interface {
	dial(ctx context.Context, neighbour Neighbour) (connection, error)
	// answer passes callers to m.admit, until ctx has ended and close is called.
	answer(ctx context.Context, m *Manager)
	close()
}

// A connection carries one session.
type connection interface {
	// open returns the link's stream, with its protocol agreed.
	open(ctx context.Context, dialled bool) (network.MuxedStream, error)
	// carry runs a session on the stream. It gives it [Session.Heard].
	carry(stream network.MuxedStream, session func(stream io.ReadWriter, heard func() bool)) error
	// close ends the connection. With discard, what is still unsent is dropped.
	close(discard bool)
}

// A line is all that is kept for one neighbour between sessions.
type line struct {
	Neighbour
	arrivals chan connection
	report   *report
	gate     gate
}

// A Manager opens sessions and reports what happens on them.
type Manager struct {
	hello     wire.Hello
	features  wire.Features
	transport transport
	lines     []*line
	events    chan Event
	strangers *report
}

func newManager(s Settings, t transport) *Manager {
	m := &Manager{
		hello: s.Hello, transport: t,
		events:    make(chan Event, 4*len(s.Neighbours)), // one of each kind for each link
		strangers: newReport("connection refused"),
	}
	for _, neighbour := range s.Neighbours {
		m.lines = append(m.lines, &line{
			Neighbour: neighbour, arrivals: make(chan connection), report: newReport("link to " + neighbour.Name),
			gate: gate{reopened: make(chan struct{}, 1)},
		})
	}
	return m
}

// Events must be read until Run, as it returns, closes it.
func (m *Manager) Events() <-chan Event { return m.events }

// Run keeps the links up until ctx ends, then closes them and the port.
func (m *Manager) Run(ctx context.Context, features wire.Features) {
	m.features |= features
	var running sync.WaitGroup
	for q, l := range m.lines {
		if l.Dial {
			running.Go(func() { m.keepDialling(ctx, q) })
		} else {
			running.Go(func() { m.keepAnswering(ctx, q) })
		}
	}
	running.Go(func() { m.transport.answer(ctx, m) })
	<-ctx.Done()
	m.Close()
	running.Wait()
	close(m.events)
}

// Close gives the port back. Run does so itself.
func (m *Manager) Close() { m.transport.close() }

func (m *Manager) keepDialling(ctx context.Context, q int) {
	l := m.lines[q]
	for pause := minRedial; ctx.Err() == nil; pause = min(2*pause, maxRedial) {
		attempt, allowed := l.gate.enter(ctx)
		if !allowed {
			select {
			case <-l.gate.reopened:
			case <-ctx.Done():
			}
			continue
		}
		began := time.Now()
		conn, err := m.transport.dial(attempt, l.Neighbour)
		if err == nil {
			err = m.converse(attempt, q, conn)
		}
		if l.report.failed(attempt, err); conn != nil && time.Since(began) > maxRedial {
			pause = minRedial / 2
		}
		sleep.For(attempt, pause-time.Since(began))
	}
}

var errReplaced = errors.New("it connected again")

// keepAnswering lets a new connection replace the old, since a neighbour that
// has restarted knows that before this end does.
func (m *Manager) keepAnswering(ctx context.Context, q int) {
	var current sync.WaitGroup
	defer current.Wait()
	for l := m.lines[q]; ; sleep.For(ctx, minRedial) {
		select {
		case <-ctx.Done():
			return
		case conn := <-l.arrivals:
			session, allowed := l.gate.enter(ctx)
			if current.Wait(); allowed {
				current.Go(func() { l.report.failed(ctx, m.converse(session, q, conn)) })
			} else {
				conn.close(false)
			}
		}
	}
}

// An unwelcome is why a caller will never be linked as things are configured.
type unwelcome struct{ error }

// admit hands a connection to its link, if it is from a neighbour that dials.
// Otherwise it is for the caller to close.
func (m *Manager) admit(ctx context.Context, from peer.ID, conn connection) error {
	q := slices.IndexFunc(m.lines, func(l *line) bool { return l.Peer == from })
	if q < 0 {
		return unwelcome{fmt.Errorf("peer %s is no neighbour", from)}
	}
	l := m.lines[q]
	if l.Dial {
		return unwelcome{fmt.Errorf("neighbour %s dialled, but should wait to be dialled", l.Name)}
	}
	select {
	case l.arrivals <- conn:
		return nil
	case <-ctx.Done():
		return fmt.Errorf("neighbour %s connects too often", l.Name)
	}
}

// converse runs one connection to its end, and says why that came.
func (m *Manager) converse(ctx context.Context, q int, conn connection) error {
	ctx, end := context.WithCancelCause(ctx)
	defer end(nil)
	closed := make(chan struct{})
	context.AfterFunc(ctx, func() {
		defer close(closed)
		// On a slow link, the next handshake would queue behind stale bytes.
		why := context.Cause(ctx)
		conn.close(errors.Is(why, errReplaced) || errors.Is(why, ErrSilent))
	})

	l := m.lines[q]
	limit := time.AfterFunc(handshakeTimeout, func() { end(errNoHello) })
	stream, theirs, err := m.greet(ctx, conn, l.Dial)
	if limit.Stop(); err == nil {
		err = conn.carry(stream, func(stream io.ReadWriter, heard func() bool) {
			l.report.opened()
			newSession(q, theirs, stream, heard, m.events, end).run(ctx)
		})
	}
	end(err)
	<-closed
	return context.Cause(ctx)
}
