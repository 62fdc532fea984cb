package plan

import (
	"iter"
	"math"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// inProportion deals out some nodes by the hosts' slots, at least one to each,
// and returns the host of each in ascending order.
func inProportion(nodes int, slots []int) []int {
	var total, sum int64
	for _, n := range slots {
		total += int64(n)
	}
	dealt := make([]int, 0, nodes)
	for host, n := range slots {
		sum += int64(n)
		end := min(max(int((sum*int64(nodes)+total-1)/total), len(dealt)+1), nodes-(len(slots)-1-host))
		for len(dealt) < end {
			dealt = append(dealt, host)
		}
	}
	return dealt
}

// inBlocks gives each node a host, such that a host's nodes lie together.
func inBlocks(t zones.Topology, slots []int) []int {
	if lattice, ok := t.(*zones.Lattice); ok {
		return latticeBlocks(lattice, slots)
	}
	owners := vacant(t)
	growBlocks(t, owners, inProportion(t.Nodes(), slots))
	return owners
}

// latticeBlocks makes rectangles for equal hosts whose count allows it, and
// otherwise cuts up a path that snakes along the rows.
func latticeBlocks(lattice *zones.Lattice, slots []int) []int {
	owners, size := make([]int, lattice.Nodes()), lattice.Size()
	down, across, tiled := tiling(size, len(slots))
	tiled = tiled && slices.Min(slots) == slices.Max(slots)
	dealt := inProportion(len(owners), slots)
	for node := range owners {
		row, column := lattice.Position(zones.Node(node))
		if tiled {
			owners[node] = row*down/size.Rows*across + column*across/size.Columns
			continue
		}
		if row%2 == 1 {
			column = size.Columns - 1 - column
		}
		owners[node] = dealt[row*size.Columns+column]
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

// growBlocks grows each block over the nodes that are still free. A block that
// is hemmed in before it is full goes on elsewhere.
func growBlocks(t zones.Topology, owners, dealt []int) {
	seated := 0
	free := func(n zones.Node) bool { return owners[n] == unseated }
	for seed := range outwardsFrom(t, 0, anyNode) {
		if !free(seed) {
			continue
		}
		host := dealt[seated]
		for node := range outwardsFrom(t, seed, free) {
			owners[node] = host
			if seated++; seated == len(dealt) || dealt[seated] != host {
				break
			}
		}
	}
}

// scattered gives each node a host, such that a host's nodes lie apart.
func scattered(t zones.Topology, slots []int) []int {
	owners := vacant(t)
	spread(t, owners, inProportion(len(owners), slots))
	return owners
}

// spread gives each free node to the host, of those with room, whose nearest
// node is farthest away.
func spread(t zones.Topology, owners, dealt []int) {
	const horizon = 512 // nodes looked at; farther ones share no zone
	room := loads(dealt, slices.Max(dealt)+1)
	for _, node := range nodesOf(owners, unseated) {
		var choice []int
		for h := range room {
			if room[h] > 0 {
				choice = append(choice, h)
			}
		}
		looked := 0
		for near := range outwardsFrom(t, node, anyNode) {
			if looked++; looked > horizon || len(choice) == 1 {
				break
			}
			if owners[near] != unseated {
				choice = slices.DeleteFunc(choice, func(h int) bool { return h == owners[near] })
			}
		}
		owners[node] = slices.MinFunc(choice, func(a, b int) int { return room[b] - room[a] })
		room[owners[node]]--
	}
}

func anyNode(zones.Node) bool { return true }

// outwardsFrom walks breadth first, over the nodes that are open.
func outwardsFrom(t zones.Topology, start zones.Node, open func(zones.Node) bool) iter.Seq[zones.Node] {
	return func(yield func(zones.Node) bool) {
		seen := map[zones.Node]bool{start: true}
		for queue := []zones.Node{start}; len(queue) > 0 && yield(queue[0]); queue = queue[1:] {
			for _, q := range t.Neighbours(queue[0]) {
				if !seen[q] && open(q) {
					seen[q], queue = true, append(queue, q)
				}
			}
		}
	}
}
