//go:build !linux

package shape

import (
	"net"
	"time"
)

// An alarm wakes one goroutine.
type alarm struct {
	timer  *time.Timer
	closed chan struct{}
}

func newAlarm() (alarm, error) { return alarm{time.NewTimer(0), make(chan struct{})}, nil }

func (a alarm) set(after time.Duration) { a.timer.Reset(after) }

// await asks ready now and whenever the alarm goes off, until it says yes.
func (a alarm) await(ready func() bool) error {
	for !ready() {
		select {
		case <-a.timer.C:
		case <-a.closed:
			return net.ErrClosed
		}
	}
	return nil
}

func (a alarm) close() { close(a.closed) }
