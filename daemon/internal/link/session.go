package link

import (
	"context"
	"errors"
	"io"
	"sync"

	"github.com/zonecast/zonecast/wire"
)

// An EventKind says what happened to a session.
type EventKind uint8

// A session is Opened first and Closed last, and a link has one at a time.
const (
	Opened   EventKind = iota
	Received           // Body is valid until the session's next ReadOn
	Written            // the session can take another frame
	Closed
)

// An Event is something that happened to a session.
type Event struct {
	Kind    EventKind
	Session *Session
	Body    []byte
}

// A Session is one conversation with a neighbour. It holds at most one frame
// in each direction, and none of its methods waits.
type Session struct {
	Link int

	stream io.ReadWriter
	events chan<- Event
	end    context.CancelCauseFunc
	readOn chan struct{}
	frames chan []byte
}

func newSession(link int, stream io.ReadWriter, events chan<- Event, end context.CancelCauseFunc) *Session {
	return &Session{link, stream, events, end, make(chan struct{}, 1), make(chan []byte, 1)}
}

// ReadOn asks for the next frame: once after Opened, and after each Received.
func (s *Session) ReadOn() { s.readOn <- struct{}{} }

// Write sends a frame: once after Opened, and after each Written.
func (s *Session) Write(frame []byte) { s.frames <- frame }

// Close ends the session for the given reason.
func (s *Session) Close(why error) { s.end(why) }

func (s *Session) run(ctx context.Context) {
	s.events <- Event{Kind: Opened, Session: s}
	var writer sync.WaitGroup
	writer.Go(func() { s.end(s.write(ctx)) })
	s.end(s.read(ctx))
	writer.Wait()
	s.events <- Event{Kind: Closed, Session: s}
}

var errHungUp = errors.New("it closed the connection")

func (s *Session) read(ctx context.Context) (err error) {
	var body []byte
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-s.readOn:
		}
		if body, err = wire.ReadFrame(s.stream, body); errors.Is(err, wire.ErrMalformed) {
			return err
		} else if err != nil {
			return errHungUp
		}
		s.events <- Event{Received, s, body}
	}
}

func (s *Session) write(ctx context.Context) error {
	for {
		select {
		case <-ctx.Done():
			return nil
		case frame := <-s.frames:
			if _, err := s.stream.Write(frame); err != nil {
				return errHungUp
			}
			s.events <- Event{Kind: Written, Session: s}
		}
	}
}
