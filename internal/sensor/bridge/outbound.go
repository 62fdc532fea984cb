package bridge

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/sys/sleep"
)

// maxInFlight bounds the values that a crash can send twice.
const maxInFlight = 64

// outbound sends accepted values to the broker. The node's store is its queue,
// and the cursor moves only past values that the broker has acknowledged.
type outbound struct {
	*site
	id     string
	path   string
	cursor *client.Cursor
}

func newOutbound(ctx context.Context, s *site) (o *outbound, err error) {
	o = &outbound{site: s, id: s.clientID("out", s.Out), path: cmp.Or(s.Cursor, s.file("mqtt-cursor.json"))}
	if err := s.lock(o.path + ".lock"); err != nil {
		return nil, fmt.Errorf("%s: %w: give another --cursor", o.path, err)
	}
	if o.cursor, err = readCursor(o.path); err != nil {
		return nil, err
	}
	subscription, err := o.subscribe(ctx)
	if err != nil {
		return nil, o.explain(err)
	}
	defer subscription.Close()
	start := subscription.Cursor()
	o.cursor = &start
	return o, s.claim(o.id)
}

func (o *outbound) subscribe(ctx context.Context) (*client.Subscription, error) {
	return o.node.Subscribe(ctx, client.Selection{Cursor: o.cursor, All: o.All && o.cursor == nil})
}

func (o *outbound) explain(err error) error {
	if errors.Is(err, client.ErrEpoch) {
		return fmt.Errorf("%s is from another epoch or mesh than the node: %s", o.path, startAfresh)
	}
	return err
}

// connect writes the cursor only once the broker has answered, so that a
// mistyped command leaves none behind.
func (o *outbound) connect(ctx context.Context) (*connection, error) {
	c := newConnection(o.id)
	if err := c.open(ctx, c.options(o.Broker)); err != nil {
		return nil, err
	}
	if err := writeCursor(o.path, *o.cursor); err != nil {
		c.close()
		return nil, err
	}
	return c, nil
}

func (o *outbound) carry(ctx context.Context, c *connection) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	defer context.AfterFunc(c.life, cancel)()
	for {
		err := o.forward(ctx, c)
		switch {
		case ctx.Err() != nil && (err == nil || errors.Is(err, context.Canceled)):
			return nil
		case err != nil && !errors.Is(err, client.ErrDown) && !errors.Is(err, client.ErrBusy):
			return o.explain(err)
		}
		sleep.For(ctx, firstRetry)
	}
}

// forward returns nil if the broker stops answering.
func (o *outbound) forward(ctx context.Context, c *connection) error {
	subscription, err := o.subscribe(ctx)
	if err != nil {
		return err
	}
	defer subscription.Close()
	finishing, cancel := withGrace(ctx)
	defer cancel()
	var inFlight []paho.Token
	for event, err := range subscription.Events() {
		if err != nil {
			return err
		}
		if inFlight = append(inFlight, o.send(c, event)); subscription.Buffered() && len(inFlight) < maxInFlight {
			continue
		}
		if !acknowledged(finishing, c, inFlight) {
			return nil
		}
		*o.cursor, inFlight = subscription.Cursor(), inFlight[:0]
		if err := writeCursor(o.path, *o.cursor); err != nil || ctx.Err() != nil {
			return err
		}
	}
	return nil
}

func (o *outbound) send(c *connection, e client.Event) paho.Token {
	if e.Gap == nil {
		return c.Publish(o.topics.of(e.Source), atLeastOnce, false, e.Value)
	}
	log.Warnf("gap: the node no longer has #%d to #%d of %s", e.Gap.From, e.Gap.To, e.Source)
	return c.Publish(o.topics.gaps(), atLeastOnce, false, e.AppendJSON(nil))
}

func acknowledged(ctx context.Context, c *connection, tokens []paho.Token) bool {
	for _, token := range tokens {
		if c.await(ctx, token) != nil {
			return false
		}
	}
	return true
}
