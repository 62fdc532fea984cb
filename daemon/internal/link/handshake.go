package link

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"time"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/peer"
	"github.com/libp2p/go-libp2p/core/sec"
	"github.com/libp2p/go-libp2p/core/transport"
	"github.com/libp2p/go-libp2p/p2p/muxer/yamux"
	"github.com/libp2p/go-libp2p/p2p/net/upgrader"
	"github.com/libp2p/go-libp2p/p2p/security/noise"
	manet "github.com/multiformats/go-multiaddr/net"
	"github.com/multiformats/go-multistream"

	"github.com/zonecast/zonecast/internal/sys/rawio"
	"github.com/zonecast/zonecast/wire"
)

// handshakeTimeout is long, as a thousand nodes may start on two cores.
const handshakeTimeout = 20 * time.Second

// A mismatch is a failure that only a change of configuration can mend.
type mismatch struct{ error }

func newUpgrader(key crypto.PrivKey) (transport.Upgrader, error) {
	muxer := *yamux.DefaultTransport
	muxer.MaxIncomingStreams = 4 // the link's, and those that other libp2p stacks open unasked
	muxer.AcceptBacklog = 4
	muxer.MaxStreamWindowSize = 1 << 20
	muxer.EnableKeepAlive = false // the daemon keeps its own heartbeat
	muxer.MeasureRTTInterval = time.Hour
	muxers := []upgrader.StreamMuxer{{ID: yamux.ID, Muxer: &muxer}}
	security, err := noise.New(noise.ID, key, muxers)
	if err != nil {
		return nil, err
	}
	return upgrader.New([]sec.SecureTransport{security}, muxers, nil, nil, nil)
}

// upgrade secures a socket, or closes it. An inbound one expects no one peer.
func (m *Manager) upgrade(ctx context.Context, socket net.Conn, direction network.Direction, expected peer.ID) (transport.CapableConn, error) {
	ctx, cancel := context.WithTimeout(ctx, handshakeTimeout)
	defer cancel()
	wrapped, err := manet.WrapNetConn(rawio.Conn(socket))
	if err != nil {
		return nil, errors.Join(err, socket.Close())
	}
	conn, err := m.upgrader.Upgrade(ctx, nil, wrapped, direction, expected, &network.NullScope{})
	if wrong, ok := errors.AsType[sec.ErrPeerIDMismatch](err); ok {
		return nil, mismatch{fmt.Errorf("refused: the peer at its address is %s, not the configured %s", wrong.Actual, wrong.Expected)}
	}
	return conn, err
}

// greet opens the link's stream and exchanges hellos. Nothing before that
// shows that the far end wants this node.
func (m *Manager) greet(ctx context.Context, conn transport.CapableConn, dialled bool) (network.MuxedStream, error) {
	limit := time.AfterFunc(handshakeTimeout, func() { _ = conn.Close() })
	defer limit.Stop()

	stream, err := openStream(ctx, conn, dialled)
	if err == nil {
		_, err = stream.Write(m.hello.Frame())
	}
	var theirs []byte
	if err == nil {
		theirs, err = wire.ReadFrame(stream, nil)
	}
	if closed, ok := errors.AsType[*network.ConnError](err); ok && closed.Remote && closed.ErrorCode == network.ConnGated {
		return nil, mismatch{errors.New("refused: it does not list this node's peer id among its neighbours")}
	} else if err != nil {
		return nil, fmt.Errorf("it sent no hello: %w", err)
	}
	if err := m.hello.Check(theirs); err != nil {
		awaitClose(stream)
		return nil, mismatch{fmt.Errorf("refused: %w", err)}
	}
	return stream, nil
}

// awaitClose gives our hello time to arrive, so that both ends can say why.
func awaitClose(stream network.MuxedStream) {
	if stream.CloseWrite() == nil && stream.SetReadDeadline(time.Now().Add(maxRedial)) == nil {
		_, _ = io.Copy(io.Discard, stream)
	}
}

// refuseStreams runs until the connection closes. A stream that was left
// unanswered would buffer whatever it was sent.
func refuseStreams(conn transport.CapableConn) {
	for stream, err := conn.AcceptStream(); err == nil; stream, err = conn.AcceptStream() {
		_ = stream.Reset()
	}
}

func openStream(ctx context.Context, conn transport.CapableConn, dialled bool) (network.MuxedStream, error) {
	if dialled {
		stream, err := conn.OpenStream(ctx)
		if err != nil {
			return nil, err
		}
		return stream, multistream.SelectProtoOrFail(wire.ProtocolID, stream)
	}
	protocols := multistream.NewMultistreamMuxer[string]()
	protocols.AddHandler(wire.ProtocolID, nil)
	for {
		stream, err := conn.AcceptStream()
		if err != nil {
			return nil, err
		}
		if _, _, err := protocols.Negotiate(stream); err == nil {
			return stream, nil
		}
		_ = stream.Reset() // it was for another protocol, such as identify
	}
}
