package bridge

import (
	"context"
	"errors"
	"fmt"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/sensor/cursor"
)

// A message is one PUBLISH.
type message struct {
	topic   string
	payload []byte
}

// size counts the whole packet, with the longest header.
func (m message) size() int { return 5 + 2 + len(m.topic) + 2 + len(m.payload) }

// A flight is the messages that one connection has sent, and the broker has
// yet to acknowledge. Its methods report whether the connection still stands.
type flight struct {
	*outbound
	c       *connection
	ctx     context.Context
	pending []pending
	unsaved int // messages sent since the cursor was saved
}

// A pending event is passed once all its tokens are answered.
type pending struct {
	tokens []paho.Token
	source string
	next   uint64
}

func (f *flight) send(e client.Event) bool {
	p := pending{source: e.Source, next: e.Seq + 1}
	if e.Gap != nil {
		p.next = e.Gap.To + 1
	}
	for _, m := range f.messages(e) {
		size := m.size()
		if e.Gap == nil && (f.MaxPacket > 0 && size > f.MaxPacket || f.refusals.cover(e.Source, size)) {
			m = f.refusal(e, size)
		}
		if m.size() <= f.c.proven {
			token := f.publish(m)
			if token == nil {
				return false
			}
			p.tokens = append(p.tokens, token)
		} else if !f.try(e, m) {
			return false
		}
	}
	f.pending = append(f.pending, p)
	f.unsaved += max(len(p.tokens), 1)
	return true
}

// publish returns nil if the connection or the bridge ends first. Paho heeds
// neither while it waits for room in the socket.
func (f *flight) publish(m message) paho.Token {
	queued := make(chan paho.Token, 1)
	go func() { queued <- f.c.Publish(m.topic, atLeastOnce, false, m.payload) }()
	select {
	case token := <-queued:
		if !answered(token) || f.c.await(f.ctx, token) == nil {
			return token
		}
	case <-f.c.life.Done():
	case <-f.ctx.Done():
	}
	return nil
}

// try sends a message alone, as it is the largest on this connection so far. If
// the broker hangs up, nothing else is repeated, and it is plain what on.
func (f *flight) try(e client.Event, m message) bool {
	if !f.land() || f.c.await(f.ctx, f.c.echo()) != nil {
		return false
	}
	switch token := f.publish(m); {
	case token != nil && f.c.await(f.ctx, token) == nil:
		f.c.proven = m.size()
		return true
	case m.topic == f.topics.gaps():
		log.Errorf("the broker does not take the report of a gap, so values wait at the node: let this user write %s/#", f.Out)
	case !errors.Is(context.Cause(f.c.life), errNoAnswer) && f.ctx.Err() == nil:
		f.c.onTrial = true
		f.refusals.strike(e, m.size())
	}
	return false
}

// refusal is the gap that stands for a message that the broker will not take.
func (f *flight) refusal(e client.Event, size int) message {
	if f.refusals.lines.Allow() {
		log.Errorf("gap: #%d of %s is not sent, as the broker refuses its packet of %d bytes: raise the broker's max_packet_size, or --max-packet", e.Seq, e.Source, size)
	}
	e.Gap = &client.Gap{From: e.Seq, To: e.Seq}
	gap := e.AppendJSON(nil)
	return message{f.topics.gaps(), fmt.Appendf(gap[:len(gap)-1], `,"refused_bytes":%d}`, size)}
}

// land moves the cursor past all that the broker acknowledges.
func (f *flight) land() bool {
	for ; len(f.pending) > 0; f.pending = f.pending[1:] {
		for _, token := range f.pending[0].tokens {
			if f.c.await(f.ctx, token) != nil {
				return false
			}
		}
		f.cursor.Next[f.pending[0].source] = f.pending[0].next
	}
	return true
}

func (f *flight) save() error {
	if f.unsaved == 0 {
		return nil
	}
	f.land()
	f.unsaved = 0
	return cursor.Write(f.path, *f.cursor)
}
