package bridge

import (
	"context"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"golang.org/x/sync/semaphore"
)

const (
	inboxMessages = 1024
	inboxBytes    = 16 << 20
)

// An arrival is a message, with the time at which it came.
type arrival struct {
	paho.Message
	at time.Time
}

// An inbox holds the messages that wait for the node. When it is full the
// connection goes unread, and the rest wait at the broker.
type inbox struct {
	messages chan arrival
	room     *semaphore.Weighted
}

func newInbox() inbox {
	return inbox{make(chan arrival, inboxMessages), semaphore.NewWeighted(inboxBytes)}
}

func weight(m arrival) int64 { return int64(min(len(m.Topic())+len(m.Payload()), inboxBytes)) }

func (b inbox) put(ctx context.Context, m arrival) {
	if b.room.Acquire(ctx, weight(m)) == nil {
		select {
		case b.messages <- m:
		case <-ctx.Done():
		}
	}
}

// take waits for a message, and adds those behind it until there are most, or
// they fill so many bytes. It returns none if the inbox is empty when ctx ends.
func (b inbox) take(ctx context.Context, most, bytes int) (batch []arrival) {
	add := func(m arrival) {
		batch, bytes = append(batch, m), bytes-int(weight(m))
		b.room.Release(weight(m))
	}
	select {
	case m := <-b.messages:
		add(m)
	case <-ctx.Done():
	}
	for len(b.messages) > 0 && len(batch) < most && bytes > 0 {
		add(<-b.messages)
	}
	return batch
}
