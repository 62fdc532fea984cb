package mesh

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"
	"net"
	"slices"
	"strconv"

	"github.com/zonecast/zonecast/zones"
)

// A seat is a node's host, and its rank among that host's nodes.
type seat struct {
	host *host
	rank int
}

func (s seat) at(address string, firstPort int) string {
	if firstPort == 0 {
		return ""
	}
	return net.JoinHostPort(address, strconv.Itoa(firstPort+s.rank))
}

func (b *Blueprint) seatNodes() (err error) {
	t := b.spec.Topology
	if b.spec.HostsFile != "" {
		b.hosts, err = readHosts(b.spec.HostsFile, cmp.Or(b.spec.Port, defaultPort))
	} else if b.spec.Scatter {
		err = errors.New("scattering needs a hosts file")
	} else {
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
		b.seats = append(b.seats, seat{&b.hosts[i], b.hosts[i].nodes})
		b.hosts[i].nodes++
	}
	return b.checkPorts()
}

// checkPorts refuses ranges that run off the end, or into each other.
func (b *Blueprint) checkPorts() error {
	taken := map[string]bool{}
	for _, s := range b.seats {
		for _, first := range []int{s.host.listenPort, b.spec.APIPort, b.spec.MetricsPort} {
			address := s.at(s.host.address, first)
			if first < 0 || max(first, s.host.port)+s.host.nodes > math.MaxUint16+1 {
				return fmt.Errorf("the %d nodes on %s need as many ports in a row, within 1 to 65535", s.host.nodes, s.host.address)
			}
			if taken[address] {
				return fmt.Errorf("%s would be used twice: each range there takes %d ports in a row", address, s.host.nodes)
			}
			taken[address] = address != ""
		}
	}
	return nil
}

// inBlocks gives each host a rectangle of a lattice where the count allows it,
// and otherwise a run of nodes that lie together.
func inBlocks(t zones.Topology, hosts int) []int {
	owners := make([]int, t.Nodes())
	lattice, ok := t.(*zones.Lattice)
	if !ok {
		rank := 0
		for node := range outwardsFrom(t, 0) {
			owners[node], rank = rank*hosts/len(owners), rank+1
		}
		return owners
	}
	size := lattice.Size()
	down, across, tiled := tiling(size, hosts)
	for node := range owners {
		row, column := lattice.Position(zones.Node(node))
		if owners[node] = node * hosts / len(owners); tiled {
			owners[node] = row*down/size.Rows*across + column*across/size.Columns
		}
	}
	return owners
}

// tiling is the division of a lattice that cuts the fewest links.
func tiling(size zones.Size, hosts int) (down, across int, found bool) {
	shortest := math.MaxInt
	for d := 1; d <= min(hosts, size.Rows); d++ {
		a := hosts / d
		if cut := d*size.Columns + a*size.Rows; d*a == hosts && a <= size.Columns && cut < shortest {
			down, across, found, shortest = d, a, true, cut
		}
	}
	return down, across, found
}

// scattered gives each node to the host, of those with room, whose nearest
// node is farthest away.
func scattered(t zones.Topology, hosts int) []int {
	const horizon = 512 // nodes looked at; farther ones share no zone
	owners, load := make([]int, t.Nodes()), make([]int, hosts)
	for node := range owners {
		var choice []int
		for h := range hosts {
			if load[h] < (len(owners)+hosts-1-h)/hosts {
				choice = append(choice, h)
			}
		}
		looked := 0
		for near := range outwardsFrom(t, zones.Node(node)) {
			if looked++; looked > horizon || len(choice) == 1 {
				break
			}
			if int(near) < node {
				choice = slices.DeleteFunc(choice, func(h int) bool { return h == owners[near] })
			}
		}
		owners[node] = slices.MinFunc(choice, func(a, b int) int { return load[a] - load[b] })
		load[owners[node]]++
	}
	return owners
}

func outwardsFrom(t zones.Topology, start zones.Node) iter.Seq[zones.Node] {
	return func(yield func(zones.Node) bool) {
		seen := map[zones.Node]bool{start: true}
		for queue := []zones.Node{start}; len(queue) > 0 && yield(queue[0]); queue = queue[1:] {
			for _, q := range t.Neighbours(queue[0]) {
				if !seen[q] {
					seen[q], queue = true, append(queue, q)
				}
			}
		}
	}
}
