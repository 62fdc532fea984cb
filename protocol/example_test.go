package protocol_test

import (
	"fmt"
	"slices"

	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// Nine nodes in one goroutine, on links that are function calls.
func Example() {
	size := zones.Size{Rows: 3, Columns: 3}
	family, _ := zones.Squares(size, 1)
	mesh, _ := zones.NewTorus(size, family)
	limits := protocol.Limits{}.WithDefaults(mesh)

	nodes, logs := make([]*protocol.Node, mesh.Nodes()), make([]log, mesh.Nodes())
	for n := range zones.Node(mesh.Nodes()) {
		logs[n] = log{} // a protocol.Log in memory
		nodes[n] = protocol.New(zones.ViewOf(mesh, n), limits, logs[n])
		for link := range mesh.Neighbours(n) {
			nodes[n].Greet(link, nodes[n].Features()) // every hello here is the same
			nodes[n].Open(link)
		}
	}

	nodes[0].Init([]byte("21.5"))
	for busy := true; busy; {
		busy = false
		for from := range zones.Node(mesh.Nodes()) {
			for link, to := range mesh.Neighbours(from) {
				if frame, _ := nodes[from].Send(link, nil); len(frame) > 0 {
					busy = true
					_ = nodes[to].Receive(slices.Index(mesh.Neighbours(to), from), wire.Body(frame))
				}
			}
		}
	}
	value, _ := logs[4].Value(0, 1)
	fmt.Printf("%s has %s\n", mesh.Name(4), value)
	// Output: 2,2 has 21.5
}
