//go:build !linux

package rawio

import (
	"net"
	"os"
)

// Conn returns conn: only Linux has a stable interface for raw calls.
func Conn(conn net.Conn) net.Conn { return conn }

// WriteAt is file.WriteAt.
func WriteAt(file *os.File, data []byte, offset int64) error {
	_, err := file.WriteAt(data, offset)
	return err
}
