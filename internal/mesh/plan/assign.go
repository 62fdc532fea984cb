package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net"
	"strconv"
)

// An assignment is a node's host, and its rank among that host's nodes.
type assignment struct {
	host *host
	rank int
}

func (s assignment) at(address string, firstPort int) string {
	if firstPort == 0 {
		return ""
	}
	return net.JoinHostPort(address, strconv.Itoa(firstPort+s.rank))
}

func (b *Blueprint) assignHosts() (err error) {
	t := b.spec.Topology
	switch {
	case b.spec.HostsFile != "":
		b.hosts, err = readHosts(b.spec.HostsFile, cmp.Or(b.spec.Port, defaultPort))
	case b.spec.Scatter:
		err = errors.New("there are no hosts to scatter over: give --hosts too")
	default:
		b.hosts = []host{{address: loopback, listen: loopback, port: b.spec.Port, listenPort: b.spec.Port}}
	}
	if err != nil {
		return err
	}
	if len(b.hosts) > t.Nodes() {
		return fmt.Errorf("%s lists %d hosts for %d nodes: make the mesh larger", b.spec.HostsFile, len(b.hosts), t.Nodes())
	}
	share := inBlocks
	if b.spec.Scatter {
		share = scattered
	}
	for _, i := range share(t, len(b.hosts)) {
		b.assigned = append(b.assigned, assignment{&b.hosts[i], b.hosts[i].nodes})
		b.hosts[i].nodes++
	}
	return b.checkPorts()
}

// checkPorts refuses ranges that run off the end, or into each other.
func (b *Blueprint) checkPorts() error {
	taken := map[string]bool{}
	for _, s := range b.assigned {
		h := s.host
		// Forwarded ports lead to a machine of their own, behind the address.
		machine, ranges := h.address, []portRange{{h.address, h.port}}
		if h.listenPort != h.port {
			machine = "behind " + h.folder
			ranges = append(ranges, portRange{machine, h.listenPort})
		}
		for _, r := range append(ranges, portRange{machine, b.spec.APIPort}, portRange{machine, b.spec.MetricsPort}) {
			if r.first < 0 || r.first > math.MaxUint16+1-h.nodes {
				return fmt.Errorf("the %d nodes on %s need as many ports in a row, within 1 to 65535", h.nodes, h.address)
			}
			endpoint := s.at(r.machine, r.first)
			if taken[endpoint] {
				return fmt.Errorf("%s would be used twice: each range there takes %d ports in a row", s.at(h.address, r.first), h.nodes)
			}
			taken[endpoint] = endpoint != ""
		}
	}
	return nil
}

// A portRange has a port for each of a host's nodes, or none if first is 0.
type portRange struct {
	machine string
	first   int
}
