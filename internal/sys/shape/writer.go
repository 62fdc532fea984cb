package shape

import (
	"bytes"
	"io"
	"math/rand/v2"
	"net"
	"sync"
	"time"
)

const (
	// A write waits while this much is on its way, as at a full socket.
	maxBytes   = 1 << 20
	maxPackets = 8 << 10
	// packetTime is the longest that a busy link leaves its far end without a byte.
	packetTime = 100 * time.Millisecond
	maxPacket  = 64 << 10
)

// A writer holds each write until it is due at the far end.
type writer struct {
	link    Link
	to      io.WriteCloser
	alarm   alarm
	stopped chan struct{}
	close   func() error

	mu      sync.Mutex
	room    sync.Cond
	queue   bytes.Buffer
	packets []packet
	idleAt  time.Time // when all that is queued will have left
	err     error     // once set, writes fail
}

// A packet is the next so many bytes of the queue.
type packet struct {
	size int
	due  time.Time
}

// Writer returns a writer that reaches w over the link. Closing it closes w,
// once what is already under way has had the time to arrive.
func (l Link) Writer(w io.WriteCloser) (io.WriteCloser, error) {
	if l == (Link{}) {
		return w, nil
	}
	alarm, err := newAlarm()
	if err != nil {
		return nil, err
	}
	s := &writer{link: l, to: w, alarm: alarm, stopped: make(chan struct{})}
	s.room.L, s.close = &s.mu, sync.OnceValue(s.drain)
	go s.pump()
	return s, nil
}

func (s *writer) Write(data []byte) (written int, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for written < len(data) {
		for s.err == nil && (s.queue.Len() >= maxBytes || len(s.packets) == maxPackets) {
			s.room.Wait()
		}
		if s.err != nil {
			return written, s.err
		}
		p := s.schedule(len(data) - written)
		s.queue.Write(data[written:][:p.size])
		if s.packets = append(s.packets, p); len(s.packets) == 1 {
			s.alarm.set(time.Until(p.due))
		}
		written += p.size
	}
	return written, nil
}

// schedule puts up to size bytes on the link, behind those already there.
func (s *writer) schedule(size int) packet {
	if now := time.Now(); now.After(s.idleAt) {
		s.idleAt = now
	}
	size = min(size, maxPacket)
	if rate := s.link.Rate; rate > 0 {
		size = int(min(int64(size), max(rate/8/int64(time.Second/packetTime), 1)))
		s.idleAt = s.idleAt.Add(time.Duration(8 * int64(size) * int64(time.Second) / rate))
	}
	return packet{size, s.idleAt.Add(s.link.Delay - s.link.Jitter + rand.N(2*s.link.Jitter+1))}
}

// pump makes one write of all that is due, each time that it wakes.
func (s *writer) pump() {
	defer close(s.stopped)
	var due []byte
	var over bool
	ready := func() bool {
		due, over = s.take(due[:0])
		return len(due) > 0 || over
	}
	var err error
	for err == nil && !over {
		if err = s.alarm.await(ready); err == nil && len(due) > 0 {
			_, err = s.to.Write(due)
		}
	}
	s.fail(err)
}

// take moves what is due out of the queue, and sets the alarm for the rest. A
// packet that jitter has made early waits for those before it.
func (s *writer) take(into []byte) (due []byte, over bool) {
	s.mu.Lock()
	defer s.mu.Unlock()
	now, count := time.Now(), 0
	for ; count < len(s.packets) && !s.packets[count].due.After(now) && len(into) < maxPacket; count++ {
		into = append(into, s.queue.Next(s.packets[count].size)...)
	}
	if count > 0 {
		s.packets = s.packets[:copy(s.packets, s.packets[count:])]
		s.room.Broadcast()
		if len(s.packets) > 0 {
			s.alarm.set(s.packets[0].due.Sub(now))
		}
	}
	return into, len(s.packets) == 0 && s.err != nil
}

func (s *writer) fail(err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.err == nil {
		s.err = err
	}
	if s.room.Broadcast(); len(s.packets) == 0 {
		s.alarm.set(0) // for the pump to see it
	}
}

func (s *writer) Close() error { return s.close() }

func (s *writer) drain() error {
	s.fail(net.ErrClosed)
	select {
	case <-s.stopped:
	case <-time.After(s.link.Delay + s.link.Jitter + packetTime):
	}
	err := s.to.Close()
	s.alarm.close()
	<-s.stopped
	return err
}
