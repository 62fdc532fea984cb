// Package analysis works out what a mesh guarantees: exactly, for given faults,
// and on average over random ones. It runs no node.
//
// Control zones protect most nodes, not all. For one correct source, a node is
// served if it gets every value, in order, and no lie, whatever the Byzantine
// nodes do. Otherwise it may be fooled, or starved, or depend on one that is.
//
// # Given faults
//
// Make an [Analyzer] with [New], describe what is wrong in [Faults], and ask
// [Analyzer.Predict] about one source, or [Analyzer.SummariseFaults] about all.
// The sets are exact: liars that all push one lie fool just the nodes of
// [Outcome.Fooled], and by keeping silent they starve just [Outcome.Starved].
//
// A dead node cuts the borders that it stands on, unless they heal round it.
// Healing is off in the zero Faults: set Heals to [Everywhere] for a mesh as
// `zonecast init` makes it. For nodes that came and went, see
// [Analyzer.PredictAfter].
//
// # Random faults
//
// An [Experiment] scatters faults, and measures P, the probability that two
// correct nodes are served for each other. [Experiment.Estimate] gives P at a
// number of liars, and [Experiment.Tolerance] the most liars that keep P on a
// target. The same seed gives the same result on any machine.
package analysis
