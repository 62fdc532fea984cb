// Package topologies holds example files for --topology and --positions, which
// docs/graphs.md describes.
package topologies

//go:generate go run ./generate
