package link

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/libp2p/go-libp2p/core/host"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peerstore"
	"github.com/multiformats/go-multiaddr"
	manet "github.com/multiformats/go-multiaddr/net"
	"github.com/multiformats/go-multistream"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/sys/shape"
	"github.com/zonecast/zonecast/wire"
)

// hosted is the transport of a node on a program's host. The connections are
// the program's, so a link is only a stream.
type hosted struct {
	host    host.Host
	shaping shape.Link
	callers chan network.Stream
	closed  chan struct{}
	undo    func()
}

// ErrHostTaken is the failure of a second [OnHost].
var ErrHostTaken = errors.New("this host already runs a node: a peer id can stand for only one")

// OnHost registers the node's protocol with a host, and has it listen at
// s.Listen unless that is empty or it does so already. Close undoes both.
func OnHost(ctx context.Context, h host.Host, s Settings) (*Manager, error) {
	if slices.Contains(h.Mux().Protocols(), wire.ProtocolID) {
		return nil, ErrHostTaken
	}
	added, err := listenOn(ctx, h.Network(), s.Listen)
	if err != nil {
		return nil, err
	}
	t := &hosted{host: h, shaping: s.Shaping, callers: make(chan network.Stream), closed: make(chan struct{})}
	for _, neighbour := range s.Neighbours {
		h.ConnManager().Protect(neighbour.Peer, wire.ProtocolID)
	}
	h.SetStreamHandler(wire.ProtocolID, func(stream network.Stream) {
		select {
		case t.callers <- stream:
		case <-t.closed:
			_ = stream.Reset()
		}
	})
	t.undo = sync.OnceFunc(func() {
		h.RemoveStreamHandler(wire.ProtocolID)
		close(t.closed)
		for _, neighbour := range s.Neighbours {
			h.ConnManager().Unprotect(neighbour.Peer, wire.ProtocolID)
		}
		if swarm, ok := h.Network().(interface{ ListenClose(...multiaddr.Multiaddr) }); ok && added != nil {
			swarm.ListenClose(added)
		}
	})
	m := newManager(s, t)
	m.features = wire.InPieces // the host's sockets cannot be watched for life
	return m, nil
}

func listenOn(ctx context.Context, n network.Network, address string) (added multiaddr.Multiaddr, err error) {
	if address == "" {
		return nil, nil
	}
	wanted, _, err := config.Multiaddr(address)
	if err != nil {
		return nil, err
	}
	if family, hostPort, err := config.TCP(address); err == nil && !manet.IsThinWaist(wanted) { // a host binds no names
		if wanted, err = resolve(ctx, family, hostPort); err != nil {
			return nil, err
		}
	}
	covers := func(have multiaddr.Multiaddr) bool {
		return have.Equal(wanted) || manet.IsIPUnspecified(have) && have[0].Code() == wanted[0].Code() && have[1:].Equal(wanted[1:])
	}
	if slices.ContainsFunc(n.ListenAddresses(), covers) {
		return nil, nil
	}
	return wanted, n.Listen(wanted)
}

func resolve(ctx context.Context, family, hostPort string) (multiaddr.Multiaddr, error) {
	name, port, _ := net.SplitHostPort(hostPort) // the settings have been checked
	ips, err := net.DefaultResolver.LookupIP(ctx, strings.Replace(family, "tcp", "ip", 1), name)
	if err != nil {
		return nil, err
	}
	first := max(slices.IndexFunc(ips, func(ip net.IP) bool { return ip.To4() != nil }), 0) // as net.Listen chooses
	address, _, err := config.Multiaddr(net.JoinHostPort(ips[first].String(), port))
	return address, err
}

func (t *hosted) close() { t.undo() }

// answer leaves it to the host's resource manager to bound the callers.
func (t *hosted) answer(ctx context.Context, m *Manager) {
	var admitting sync.WaitGroup
	defer admitting.Wait()
	for {
		select {
		case <-ctx.Done():
			return
		case stream := <-t.callers:
			admitting.Go(func() { t.admit(ctx, m, stream) })
		}
	}
}

func (t *hosted) admit(ctx context.Context, m *Manager, stream network.Stream) {
	visit, cancel := context.WithTimeout(ctx, maxRedial)
	defer cancel()
	err := m.admit(visit, stream.Conn().RemotePeer(), &hostedConnection{stream, t.shaping})
	if err == nil {
		return
	}
	code := network.StreamNoError
	if _, lasting := errors.AsType[unwelcome](err); lasting {
		code = network.StreamGated
	}
	_ = stream.ResetWithError(code)
	m.strangers.failed(ctx, fmt.Errorf("from %s: %w", stream.Conn().RemoteMultiaddr(), err))
}

func (t *hosted) dial(ctx context.Context, neighbour Neighbour) (connection, error) {
	address, _, err := config.Multiaddr(neighbour.Address)
	if err != nil {
		return nil, mismatch{err}
	}
	t.host.Peerstore().AddAddr(neighbour.Peer, address, peerstore.TempAddrTTL)
	ctx, cancel := context.WithTimeout(ctx, handshakeTimeout)
	defer cancel()
	// Only a direct dial passes over the host's backoff, which grows to minutes.
	if _, err := address.ValueForProtocol(multiaddr.P_CIRCUIT); err != nil {
		ctx = network.WithForceDirectDial(ctx, wire.ProtocolID)
	}
	stream, err := t.host.Network().NewStream(ctx, neighbour.Peer)
	if err != nil {
		return nil, explainHandshake(err)
	}
	return &hostedConnection{stream, t.shaping}, nil
}

type hostedConnection struct {
	stream  network.Stream
	shaping shape.Link
}

func (c *hostedConnection) open(_ context.Context, dialled bool) (network.MuxedStream, error) {
	if !dialled {
		return c.stream, nil
	}
	if err := errors.Join(c.stream.SetProtocol(wire.ProtocolID), c.stream.SetDeadline(time.Now().Add(connectTimeout))); err != nil {
		return nil, err
	}
	err := multistream.SelectProtoOrFail(wire.ProtocolID, c.stream)
	if os.IsTimeout(err) {
		// Not even its host answers. The next stream would share this connection.
		_ = c.stream.Conn().Close()
	}
	return c.stream, cmp.Or(err, c.stream.SetDeadline(time.Time{}))
}

func (c *hostedConnection) carry(stream network.MuxedStream, session func(io.ReadWriter, func() bool)) error {
	out, err := c.shaping.Writer(stream)
	if err != nil {
		return fmt.Errorf("cannot shape the link: %w", err)
	}
	defer out.Close()
	in := pulsing{stream, new(atomic.Bool)}
	session(struct {
		io.Reader
		io.Writer
	}{in, out}, func() bool { return in.pulse.Swap(false) })
	return nil
}

func (c *hostedConnection) close(bool) { _ = c.stream.Reset() }
