// Package topologies holds example files for --topology, which docs/graphs.md
// describes.
package topologies

//go:generate go run ./generate
