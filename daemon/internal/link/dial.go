package link

import (
	"context"
	"net"

	"github.com/libp2p/go-libp2p/core/network"
	"github.com/libp2p/go-libp2p/core/transport"
)

func (m *Manager) dial(ctx context.Context, neighbour Neighbour) (transport.CapableConn, error) {
	socket, err := connect(ctx, neighbour.Address)
	if err != nil {
		return nil, err
	}
	return m.upgrade(ctx, socket, network.DirOutbound, neighbour.Peer)
}

// connect gives up on an address quickly, as TCP's own retries back off for
// longer than a returning neighbour should wait. A name may take its time.
func connect(ctx context.Context, address string) (socket net.Conn, err error) {
	host, port, err := net.SplitHostPort(address)
	if err != nil {
		return nil, err
	}
	addresses, err := net.DefaultResolver.LookupHost(ctx, host)
	dialer := net.Dialer{Timeout: maxRedial, KeepAlive: -1}
	for _, ip := range addresses {
		if socket, err = dialer.DialContext(ctx, "tcp", net.JoinHostPort(ip, port)); err == nil {
			break
		}
	}
	return socket, err
}
