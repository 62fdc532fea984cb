package daemon

import (
	"context"
	"iter"
	"maps"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon/internal/api"
)

// These bound what is copied out of the store ahead of a subscriber.
const (
	maxAheadEvents = 1024
	maxAheadBytes  = 128 << 10
)

// A Subscription is a stream of events. One that is not read holds nobody up:
// its values wait in the node's history. It belongs to one goroutine, but any
// may Close it.
type Subscription struct {
	ctx       context.Context // the caller's
	life      context.Context // which also ends with the node, or with Close
	close     context.CancelFunc
	node      *Node
	feed      api.Feed
	selection client.Selection
	cursor    client.Cursor
	setBack   client.SetBack // not yet told
	onSetBack func(client.SetBack)
	ahead     []client.Event
	err       error // due after those
}

// Subscribe starts following. It returns once the starting point is fixed, so
// no value accepted after that is missed. The subscription lasts until ctx ends
// or it is closed.
func (n *Node) Subscribe(ctx context.Context, selection client.Selection) (*Subscription, error) {
	s := &Subscription{ctx: ctx, node: n, selection: selection}
	s.life, s.close = n.bind(ctx)
	if err := s.connect(); err != nil {
		s.close()
		return nil, err
	}
	return s, nil
}

func (s *Subscription) connect() error {
	defer s.OnSetBack(s.onSetBack)
	return s.node.call(s.ctx, func(context.Context) (err error) {
		if s.feed, err = s.node.node.Subscribe(s.life, s.selection); err == nil {
			s.cursor, s.setBack = s.feed.Start()
		}
		return err
	})
}

// Events yields each source's values in order, each once, and a [client.Gap]
// for those that have left the history. The values are the caller's to keep.
// It ends when the subscription is closed, or with an error: the context's, or
// [client.ErrDown] if the node has stopped.
func (s *Subscription) Events() iter.Seq2[client.Event, error] {
	return func(yield func(client.Event, error) bool) {
		for {
			if s.life.Err() != nil {
				if s.ctx.Err() != nil || s.node.life.Err() != nil {
					yield(client.Event{}, s.node.explain(s.ctx, s.life.Err()))
				}
				return
			}
			switch {
			case len(s.ahead) > 0:
				if !yield(s.pop(), nil) {
					return
				}
			case s.err == errRecheck: //nolint:errorlint // any other ErrDown is one too
				s.feed.Close()
				s.selection.Cursor = new(s.Cursor())
				s.err = s.connect()
			case s.err != nil:
				yield(client.Event{}, s.err)
				return
			default:
				s.fill()
			}
		}
	}
}

func (s *Subscription) fill() {
	var events []client.Event
	size := 0
	err := s.feed.Next(func(e client.Event) bool {
		if e.Gap == nil {
			e.Value = append([]byte{}, e.Value...)
		}
		events, size = append(events, e), size+len(e.Value)
		return len(events) < maxAheadEvents && size < maxAheadBytes
	})
	if s.life.Err() == nil { // or the loop may still be adding to them
		s.ahead, s.err = events, err
	}
}

func (s *Subscription) pop() client.Event {
	event := s.ahead[0]
	s.ahead, s.cursor.Next[event.Source] = s.ahead[1:], event.Seq+1
	if event.Gap != nil {
		s.cursor.Next[event.Source] = event.Gap.To + 1
	}
	return event
}

// Cursor returns the place just after the last event yielded. A later
// subscription can carry on from it, even in another process.
func (s *Subscription) Cursor() client.Cursor {
	cursor := s.cursor
	cursor.Next = maps.Clone(cursor.Next)
	return cursor
}

// OnSetBack is as [client.Subscription.OnSetBack].
func (s *Subscription) OnSetBack(tell func(client.SetBack)) {
	if s.onSetBack = tell; tell != nil && s.setBack.Notice != "" {
		tell(s.setBack)
		s.setBack = client.SetBack{}
	}
}

// Close ends the subscription.
func (s *Subscription) Close() { s.close() }
