package daemon_test

import (
	"context"
	"fmt"
	"log"

	"github.com/libp2p/go-libp2p/core/crypto"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon"
	"github.com/zonecast/zonecast/zones"
)

func must[T any](value T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return value
}

func stop(node *daemon.Node) { must(node, node.Stop()) }

// One node of a mesh that `zonecast init --size 3` wrote.
func Example() {
	ctx := context.Background()
	node := must(daemon.Start(ctx, must(daemon.Load("mesh/2-2")), daemon.Options{}))
	defer stop(node)

	subscription := must(node.Subscribe(ctx, client.Selection{}))
	defer subscription.Close()
	must(node.Publish(ctx, []byte("21.5")))
	for event, err := range subscription.Events() {
		fmt.Printf("%s says %s\n", event.Source, must(event, err).Value)
		break
	}
	// Output: 2,2 says 21.5
}

// A whole mesh of four nodes, with its settings in code and nothing on disk.
func ExampleStart() {
	ctx := context.Background()
	names := []string{"roof", "cellar", "garden", "hall"}
	graph := must(zones.NewGraph(names, [][2]zones.Node{{0, 1}, {0, 2}, {0, 3}, {1, 2}, {1, 3}, {2, 3}}, nil))
	mesh := daemon.Mesh{ID: "7a6f6e65636173742d6578616d706c65", Graph: must(graph.WithOrder(1))}

	var keys []crypto.PrivKey
	var everyone []daemon.Neighbour
	for _, name := range names {
		key, _, _ := crypto.GenerateEd25519Key(nil)
		keys = append(keys, key)
		everyone = append(everyone, daemon.Neighbour{Node: name, Address: freeAddress(), Peer: must(peer.IDFromPrivateKey(key))})
	}

	nodes := map[string]*daemon.Node{}
	for i, self := range everyone {
		settings := daemon.Settings{Node: self.Node, Mesh: mesh, Key: keys[i], Listen: self.Address, FirstRun: true}
		for _, q := range graph.Neighbours(zones.Node(i)) {
			settings.Neighbours = append(settings.Neighbours, everyone[q])
		}
		nodes[self.Node] = must(daemon.Start(ctx, settings, daemon.Options{}))
		defer stop(nodes[self.Node])
	}

	must(nodes["roof"].Publish(ctx, []byte("rain")))
	for event, err := range must(nodes["cellar"].Subscribe(ctx, client.Selection{All: true})).Events() {
		fmt.Printf("%s #%d: %s\n", event.Source, event.Seq, must(event, err).Value)
		break
	}
	// Output: roof #1: rain
}
