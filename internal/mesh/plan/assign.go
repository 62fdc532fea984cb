package plan

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"net"
	"strconv"

	"github.com/zonecast/zonecast/internal/input/hostfile"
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
		b.HostList, err = hostfile.Read(b.spec.HostsFile, b.spec.HostsFormat)
		b.hosts = settle(b.HostList.Hosts, cmp.Or(b.spec.Port, defaultPort))
	case b.spec.HostsFormat != "":
		err = errors.New("--hosts-format says how to read a file: give --hosts too")
	case b.spec.Scatter:
		err = errors.New("there are no hosts to scatter over: give --hosts too")
	default:
		b.hosts = []host{{Host: hostfile.Host{Address: loopback, Listen: loopback, Port: b.spec.Port, ListenPort: b.spec.Port, Slots: 1}}}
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
	slots := make([]int, len(b.hosts))
	for i, h := range b.hosts {
		slots[i] = h.Slots
	}
	for _, i := range share(t, slots) {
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
		machine, ranges := h.Address, []portRange{{h.Address, h.Port}}
		if h.ListenPort != h.Port {
			machine = "behind " + h.folder
			ranges = append(ranges, portRange{machine, h.ListenPort})
		}
		for _, r := range append(ranges, portRange{machine, b.spec.APIPort}, portRange{machine, b.spec.MetricsPort}) {
			if r.first < 0 || r.first > math.MaxUint16+1-h.nodes {
				return fmt.Errorf("the %d nodes on %s need as many ports in a row, within 1 to 65535", h.nodes, h.Address)
			}
			endpoint := s.at(r.machine, r.first)
			if taken[endpoint] {
				return fmt.Errorf("%s would be used twice: each range there takes %d ports in a row", s.at(h.Address, r.first), h.nodes)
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
