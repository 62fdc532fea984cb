// Package sim runs the daemon's own protocol core on a seeded scheduler. A
// scenario always gives the same result, so a failure replays from its seed.
//
// Describe a mesh, its load and its links in a [Scenario], and [Run] it:
//
//	s := sim.Scenario{Topology: torus, Sources: []zones.Node{0}, Values: 10, ValueSize: 32, MaxDelay: 5 * time.Millisecond}
//	result, err := sim.Run(ctx, s)
//
// The [Result] says what was delivered, how late, and at what cost.
// [Result.Violations] compares it with what the analysis guarantees, and is
// empty unless the protocol is at fault.
//
// # Faults
//
// Scenario.Byzantine gives nodes to an [Adversary]. Package byzantine has
// ready-made ones, and helps to write more. Scenario.Dead nodes never run. A
// [Fault] kills, pauses or cuts off a node at a set time, or brings it back.
//
// # What is modelled
//
// A link keeps its frames in order, and loses those in flight when it breaks.
// A crash may lose the last few values that a node relayed, but none that it
// published. Computing takes no time, so the simulator shows what links and
// windows allow, and says nothing of what a processor can keep up with.
//
// A run ends when all is published, every fault has happened, and the correct
// nodes have stopped making progress.
package sim
