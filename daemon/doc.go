// Package daemon runs one node.
package daemon
