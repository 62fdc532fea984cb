//go:build !linux

package link

import "net"

// stirring finds no life but in the bytes that are read.
func stirring(net.Conn) func() bool { return func() bool { return false } }
