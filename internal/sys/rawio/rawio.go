// Package rawio reads and writes without telling Go's scheduler.
//
// An ordinary system call wakes the runtime's monitor thread, which then polls
// until the process is idle again. For a node that wakes to pass on one value,
// that costs more than the work. A call that does not wait has no need of it.
package rawio

import (
	"net"
	"sync/atomic"
)

var rawFiles atomic.Bool

// AllowFiles lets [WriteAt] make raw calls too. A disk that holds one up stops
// the whole process, so only a process that is nothing but a node may choose that.
func AllowFiles() { rawFiles.Store(true) }

// Listener applies [Conn] to each connection that it accepts.
type Listener struct{ net.Listener }

// Accept implements [net.Listener].
func (l Listener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if err != nil {
		return nil, err
	}
	return Conn(conn), nil
}
