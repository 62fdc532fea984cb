package plan

import (
	"cmp"
	"fmt"
	"net"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/zonecast/zonecast/internal/input/hostfile"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/zones"
)

// unseated stands for the host of a node that has none yet.
const unseated = -1

// seat gives each node the index of its host: that whose nodes= lists it, or
// that of its own name, or that where it is staying. The rest are dealt out.
// A host may be left with no node.
func seat(t zones.Topology, list hostfile.List, staying map[zones.Node]int, scatter bool) (owners []int, notes, warnings []string, err error) {
	if owners, err = seatByName(t, list); err != nil {
		return nil, nil, nil, err
	}
	named := len(owners) - len(nodesOf(owners, unseated))
	for node, host := range staying {
		if owners[node] == unseated {
			owners[node] = host
		}
	}
	rest := nodesOf(owners, unseated)
	if len(rest) == len(owners) {
		owners, notes, err = seatInOrder(t, list, scatter)
		return owners, notes, nil, err
	}
	if named > 0 {
		notes = append(notes, fmt.Sprintf("Placed %d of %d nodes by name.", named, len(owners)))
	}
	if len(rest) > 0 {
		dealRest(t, list.Hosts, owners, len(rest), scatter)
		var seats []string
		for _, node := range rest {
			seats = append(seats, t.Name(node)+"@"+endpointOf(list.Hosts[owners[node]]))
		}
		warnings = append(warnings, fmt.Sprintf("%s names no host for some nodes, so they were dealt out: %s; choose with nodes= on a host's line", list.Path, text.List(seats)))
	}
	var idle []string
	for i, load := range loads(owners, len(list.Hosts)) {
		if load == 0 {
			idle = append(idle, endpointOf(list.Hosts[i]))
		}
	}
	if len(idle) > 0 {
		warnings = append(warnings, fmt.Sprintf("%s has hosts with no node, which get no folder: %s", list.Path, text.List(idle)))
	}
	return owners, notes, warnings, nil
}

// seatInOrder goes by nothing but the hosts' order and slots.
func seatInOrder(t zones.Topology, list hostfile.List, scatter bool) (owners []int, notes []string, err error) {
	if len(list.Hosts) > t.Nodes() {
		return nil, nil, fmt.Errorf("%s lists %d hosts for %d nodes: make the mesh larger", list.Path, len(list.Hosts), t.Nodes())
	}
	if name := t.Name(0); len(list.Hosts) > 1 && strings.ContainsFunc(name, unicode.IsLetter) {
		notes = append(notes, fmt.Sprintf("No host has a node's name, so the nodes are dealt out in the hosts' order. To choose, write nodes=%s on a host's line.", name))
	}
	slots := make([]int, len(list.Hosts))
	for i, h := range list.Hosts {
		slots[i] = h.Slots
	}
	if scatter {
		return scattered(t, slots), notes, nil
	}
	return inBlocks(t, slots), notes, nil
}

// dealRest seats what is left on the hosts that have no node, or else on all.
// If those outnumber the nodes, the least busy get them.
func dealRest(t zones.Topology, hosts []hostfile.Host, owners []int, rest int, scatter bool) {
	load := loads(owners, len(hosts))
	var takers, slots []int
	someIdle := slices.Contains(load, 0)
	for i := range hosts {
		if load[i] == 0 || !someIdle {
			takers = append(takers, i)
		}
	}
	slices.SortStableFunc(takers, func(a, b int) int {
		return cmp.Compare(int64(load[a])*int64(hosts[b].Slots), int64(load[b])*int64(hosts[a].Slots))
	})
	takers = takers[:min(len(takers), rest)]
	for _, i := range takers {
		slots = append(slots, hosts[i].Slots)
	}
	dealt := inProportion(rest, slots)
	for i, taker := range dealt {
		dealt[i] = takers[taker]
	}
	if scatter {
		spread(t, owners, dealt)
	} else {
		growBlocks(t, owners, dealt)
	}
}

func nodesOf(owners []int, host int) (nodes []zones.Node) {
	for node, owner := range owners {
		if owner == host {
			nodes = append(nodes, zones.Node(node))
		}
	}
	return nodes
}

// loads counts each host's nodes.
func loads(owners []int, hosts int) []int {
	load := make([]int, hosts)
	for _, owner := range owners {
		if owner != unseated {
			load[owner]++
		}
	}
	return load
}

// endpointOf names a host as its line does.
func endpointOf(h hostfile.Host) string {
	if h.Port == 0 {
		return h.Address
	}
	return net.JoinHostPort(h.Address, strconv.Itoa(h.Port))
}
