package host

import (
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"strconv"
)

// Ports are chosen below the range that kernels hand to outgoing connections.
const lowestPort, highestPort = 10000, 32767

// A reservation holds ports until the nodes start, as hosts may share a machine.
type reservation []net.Listener

func (r reservation) release() {
	for _, listener := range r {
		_ = listener.Close() // it served no one
	}
}

func reservePorts(ctx context.Context, address string, count int) (held reservation, first int, err error) {
	const attempts = 64
	for i := 0; i < attempts && count < highestPort-lowestPort; i++ {
		held, first, err = nil, lowestPort+rand.IntN(highestPort-lowestPort-count), nil
		for port := first; port < first+count && err == nil; port++ {
			var listener net.Listener
			if listener, err = new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(address, strconv.Itoa(port))); err == nil {
				held = append(held, listener)
			}
		}
		if err == nil {
			return held, first, nil
		}
		held.release()
	}
	return nil, 0, fmt.Errorf("found no %d free ports in a row from %d to %d (%v): set port, or use more hosts", count, lowestPort, highestPort, err) //nolint:errorlint // it may be nil
}
