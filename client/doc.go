// Package client talks to a zonecast node that runs in another process. To run
// a node in this one, see package daemon.
//
// [New] reaches a node through the socket in its folder, and [NewTCP] over the
// network. Neither connects until it is used:
//
//	node := client.New("mesh/3-3")
//	defer node.Close()
//
// # Publishing
//
// Each node is the source of one stream of values, which it numbers from 1.
// Those numbers are called seqs. [Client.Publish] returns once its values are on
// the node's disk, with the seqs that they were given:
//
//	receipt, err := node.Publish(ctx, []byte("21.5"))
//
// If the node restarts meanwhile, Publish tries again, and nothing is published
// twice. [Client.PublishOnce] keeps that promise when it is the caller that restarts.
//
// # Subscribing
//
// Any node has the streams of all. A [Selection] says which to follow, and from where:
//
//	subscription, err := node.Subscribe(ctx, client.Selection{Source: "1,1", All: true})
//	defer subscription.Close()
//	for event, err := range subscription.Events() {
//		...
//	}
//
// Each source's values come in order, each once, even across a restart of the
// node. A node keeps a bounded history, so an [Event] may be a [Gap] where values
// are no longer to be had. Save the [Cursor] to carry on later from the same place.
//
// # Failures
//
// Tell them apart by their [Code], as in errors.Is(err, client.ErrDown).
package client
