package protocol_test

import (
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// sameLog holds one value for every seq, so that it costs next to nothing.
type sameLog struct {
	protocol.Log
	value []byte
}

func (sameLog) Append(zones.Node, []byte)                 {}
func (sameLog) RaiseFloor(zones.Node, uint64)             {}
func (l sameLog) Value(zones.Node, uint64) ([]byte, bool) { return l.value, true }

// BenchmarkBusyMesh has nodes take their turns in random order, as on a machine
// that they share, and gives the protocol's own cost.
func BenchmarkBusyMesh(b *testing.B) {
	const batch = 100
	mesh, random, value := torus(12, 3), rand.New(rand.NewPCG(1, 1)), make([]byte, 32)
	limits := protocol.Limits{Rate: 100_000_000}.WithDefaults(mesh)
	nodes, views := make([]*protocol.Node, mesh.Nodes()), make([]zones.View, mesh.Nodes())
	frames := make([][4][]byte, mesh.Nodes()) // what each has last sent
	for n := range nodes {
		views[n] = zones.ViewOf(mesh, zones.Node(n))
		nodes[n] = protocol.New(views[n], limits, sameLog{log{}, value})
		nodes[n].Observe(func(protocol.Incident) {})
		for q := range 4 {
			nodes[n].Greet(q, wire.Credit)
			nodes[n].Open(q)
		}
	}
	var published int
	for now := time.Duration(0); b.Loop(); now += 50 * time.Millisecond {
		for range min(batch, nodes[0].Room()) {
			nodes[0].Init(value)
			published++
		}
		for _, n := range random.Perm(len(nodes)) {
			for q, neighbour := range views[n].Neighbours {
				frame := &frames[neighbour][slices.Index(views[neighbour].Neighbours, zones.Node(n))]
				if err := nodes[n].Receive(q, wire.Body(*frame)); err != nil {
					b.Fatal(err)
				}
				*frame = (*frame)[:0]
			}
			nodes[n].Tick(now)
			for q := range 4 {
				if len(frames[n][q]) == 0 {
					frames[n][q], _ = nodes[n].Send(q, frames[n][q])
				}
			}
		}
	}
	var sent protocol.Counts
	for _, node := range nodes {
		sent.Auths, sent.Bytes = sent.Auths+node.Sent().Auths, sent.Bytes+node.Sent().Bytes
	}
	deliveries := float64(published * len(nodes))
	b.ReportMetric(float64(b.Elapsed())/deliveries, "ns/delivery")
	b.ReportMetric(float64(sent.Auths)/deliveries, "auths/delivery")
	b.ReportMetric(float64(sent.Bytes)/deliveries, "B/delivery")
}
