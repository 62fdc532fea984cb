package cursor

import (
	"time"

	"github.com/zonecast/zonecast/client"
)

const saveEvery = time.Second

// A Saver writes the newest cursor that it has been given, at most once a
// second, so that the subscriber does not wait for the disk.
type Saver struct {
	newest  chan client.Cursor
	closing chan struct{}
	done    chan struct{}
	err     error
}

// NewSaver writes the first cursor at once. Close the saver after use.
func NewSaver(path string, first client.Cursor) (*Saver, error) {
	if err := Write(path, first); err != nil {
		return nil, err
	}
	s := &Saver{newest: make(chan client.Cursor, 1), closing: make(chan struct{}), done: make(chan struct{})}
	go func() {
		defer close(s.done)
		for cursor := range s.newest {
			if s.err = Write(path, cursor); s.err != nil {
				return
			}
			select {
			case <-time.After(saveEvery):
			case <-s.closing:
			}
		}
	}()
	return s, nil
}

// Save takes a cursor, unless an earlier one could not be written.
func (s *Saver) Save(cursor client.Cursor) error {
	select {
	case <-s.done:
		return s.err
	case <-s.newest:
	default:
	}
	s.newest <- cursor
	return nil
}

// Close waits until the last cursor is written.
func (s *Saver) Close() error {
	close(s.newest)
	close(s.closing)
	<-s.done
	return s.err
}
