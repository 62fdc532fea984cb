package bridge

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/sys/sleep"
)

const subscriptionRefused = 0x80

// inbound publishes the broker's messages at the node. The broker's session is
// its queue, and a message is acknowledged only when it is on the node's disk.
type inbound struct {
	*site
	id         string
	inbox      inbox
	subscribed bool
}

func newInbound(s *site) (*inbound, error) {
	in := &inbound{site: s, id: s.clientID("in", s.In)}
	return in, s.claim(in.id)
}

func (in *inbound) connect(ctx context.Context) (*connection, error) {
	c, box := newConnection(in.id), newInbox()
	options := c.options(in.Broker).SetCleanSession(false).SetAutoAckDisabled(true).
		SetDefaultPublishHandler(func(_ paho.Client, m paho.Message) { box.put(c.life, m) })
	if err := c.open(ctx, options); err != nil {
		return nil, err
	}
	if in.subscribed && !c.resumed {
		log.Errorf("the broker has forgotten session %s, and what was sent meanwhile is lost: turn on its persistence", in.id)
	}
	if err := in.subscribe(ctx, c, box); err != nil {
		c.close()
		return nil, fmt.Errorf("subscribing to %q: %w", in.In, err)
	}
	in.inbox, in.subscribed = box, true
	return c, nil
}

// subscribe does not wait for an answer that is stuck behind a full inbox: the
// messages in it show that the session has a subscription.
func (in *inbound) subscribe(ctx context.Context, c *connection, box inbox) error {
	token := c.Subscribe(in.In, atLeastOnce, nil).(*paho.SubscribeToken)
	for giveUp := time.Now().Add(brokerTimeout); !token.WaitTimeout(firstRetry); {
		if len(box.messages) > 0 {
			return nil
		} else if ctx.Err() != nil || c.life.Err() != nil || time.Now().After(giveUp) {
			return errors.New("the broker does not answer")
		}
	}
	for _, granted := range token.Result() {
		if granted == subscriptionRefused {
			return errors.New("the broker refuses: let this user read that topic")
		} else if granted < atLeastOnce {
			log.Warn("the broker grants only QoS 0, so readings can be lost")
		}
	}
	return token.Error()
}

// carry empties the inbox even after the connection has gone. The broker should
// send those messages again, but a repeat is better than trusting it to.
func (in *inbound) carry(ctx context.Context, c *connection) error {
	finishing, cancel := withGrace(ctx)
	defer cancel()
	waiting, stop := context.WithCancel(ctx)
	defer stop()
	defer context.AfterFunc(c.life, stop)()
	limits := in.status.Limits
	for ctx.Err() == nil {
		batch := in.inbox.take(waiting, limits.MaxBatch, limits.MaxBatchBytes-limits.MaxValue)
		if len(batch) == 0 {
			break
		}
		if err := in.publish(finishing, in.readings(batch, c.resumed)); errors.Is(err, context.Canceled) {
			break
		} else if err != nil {
			return err
		}
		for _, m := range batch {
			m.Ack()
		}
	}
	return nil
}

func (in *inbound) readings(batch []paho.Message, resumed bool) (values [][]byte) {
	for _, m := range batch {
		switch size, limit := len(m.Payload()), in.status.Limits.MaxValue; {
		case in.topics.isOutput(m.Topic()):
		case m.Retained() && resumed && !m.Duplicate(): // replayed by subscribing again
		case size > limit:
			log.Errorf("dropped a message of %d bytes on %.200q: the mesh's limit is %d, set by init --max-value", size, m.Topic(), limit)
		default:
			values = append(values, m.Payload())
		}
	}
	return values
}

// publish keeps one key through every attempt, so that a node which crashes
// before it answers does not publish the batch twice.
func (in *inbound) publish(ctx context.Context, values [][]byte) error {
	if len(values) == 0 {
		return nil
	}
	for key := rand.Text(); ; sleep.For(ctx, lastRetry) {
		receipt, err := in.node.PublishOnce(ctx, key, values...)
		if receipt.Warning != "" {
			log.Warn(receipt.Warning)
		}
		if !errors.Is(err, client.ErrDown) && !errors.Is(err, client.ErrStorage) {
			return err
		}
		log.Warnf("readings wait at the broker: %q", err)
	}
}
