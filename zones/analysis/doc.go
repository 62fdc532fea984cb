// Package analysis works out what a mesh guarantees: exactly, for given faults,
// and on average over random ones.
package analysis
