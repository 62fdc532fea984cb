// Package byzantine makes a node misbehave. A strategy wraps a correct node at
// its links, so the same code attacks real meshes and simulated ones, and the
// node inside knows nothing of it.
//
// A [Plan] is what one node does. [Parse] makes one from the built-in
// strategies, which docs/byzantine.md describes:
//
//	plan, err := byzantine.Parse("forge/victim=1,1+delay/delay=50ms", torus)
//
// [New] makes one from a strategy of your own, written as [Hooks] that see and
// change the records on each link.
//
// To run a plan in the simulator, give it a node:
//
//	scenario.Byzantine = map[zones.Node]sim.Adversary{27: plan}
//
// To run it as a process, give it to the daemon:
//
//	daemon.Run(ctx, "mesh/4-4", daemon.Options{Wrap: plan.Attach, Label: plan.String()})
//
// Either way the node counts as Byzantine when the guarantee is checked.
// examples/strategy is a whole program that does both.
package byzantine
