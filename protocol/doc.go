// Package protocol is the broadcast protocol of Maurer and Tixeuil, for endless
// streams of values in bounded memory, with borders that heal round dead nodes.
//
// Most programs want package daemon, which runs a node on real links and a real
// disk, or package sim, which runs many on a seeded scheduler. Use this package
// to put the protocol on links of your own.
//
// # Driving a node
//
// A [Node] is a state machine with no I/O, clock, lock or goroutine. Give [New]
// the node's [zones.View], the mesh's [Limits], and a [Log] in which it keeps
// what it accepts. Whatever it appends to the log is a delivery. Then:
//
//   - When a link comes up, exchange hellos, pass the neighbour's features to
//     [Node.Greet], and call [Node.Open]. When it goes down, call [Node.Close].
//     A link must keep its frames whole and in order, as TCP does.
//   - Pass each frame that arrives to [Node.Receive].
//   - To publish, check [Node.Room], make the value durable, and call [Node.Init].
//   - After any of these, and at the time that [Node.Wake] names, call
//     [Node.Tick]. Then call [Node.Send] for each link that can take a frame,
//     until it has nothing to say.
//
// Nothing is ever queued for a neighbour: Send works out from the state what it
// lacks. So a slow link needs no buffer, and batches grow with the load.
//
// # Reading the code
//
// handlers.go holds the paper's INIT, ENTER, DIFF and EXIT, and slot.go their
// state for one value. The rest extends them:
//
//   - to streams: receive.go, send.go and floor.go;
//   - to bounded memory: budget.go, credit.go, grant.go, stray.go and pace.go;
//   - to a bounded cost for each neighbour: repeat.go and review.go;
//   - to dead nodes: healing.go, cuts.go, detours.go and want.go.
//
// All of it sees neighbours and zones as indices and bits, never as geometry.
package protocol
