package plan

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"net"
	"strconv"
)

// Ports are chosen below the range that kernels hand to outgoing connections.
const lowestPort, highestPort = 10000, 32767

func checkFree(first, count int) error {
	for port := first; port < first+count; port++ {
		listener, err := new(net.ListenConfig).Listen(context.Background(), "tcp", net.JoinHostPort(loopback, strconv.Itoa(port)))
		if err != nil {
			return fmt.Errorf("%w: choose other ports", err)
		}
		_ = listener.Close() // it served no one
	}
	return nil
}

// freePorts finds a run of them. It starts anywhere, so that meshes made at
// the same time, or not running now, are unlikely to meet.
func freePorts(count int) (first int, err error) {
	const attempts = 64
	choices := highestPort - lowestPort - count
	for i := 0; i < attempts && choices > 0; i++ {
		first = lowestPort + rand.IntN(choices)
		if checkFree(first, count) == nil {
			return first, nil
		}
	}
	return 0, fmt.Errorf("found no %d free ports in a row from %d to %d: give --port, or --hosts", count, lowestPort, highestPort)
}

// claimPorts settles the ports of a mesh that is all on this machine.
func (b *Blueprint) claimPorts() (err error) {
	local := b.hosts[0]
	for _, first := range []int{b.spec.Port, b.spec.APIPort, b.spec.MetricsPort} {
		if first != 0 && err == nil {
			err = checkFree(first, local.nodes)
		}
	}
	if b.spec.Port == 0 && err == nil {
		local.Port, err = freePorts(local.nodes)
		local.ListenPort = local.Port
	}
	return cmp.Or(err, b.checkPorts())
}
