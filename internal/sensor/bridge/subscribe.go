package bridge

import (
	"context"
	"errors"
	"fmt"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const subscriptionRefused = 0x80

// subscribe asks only for the filters that the session lacks. The others are left to replay.
func (in *inbound) subscribe(ctx context.Context, c *connection) error {
	if unwanted := without(in.session.Filters, in.In); len(unwanted) > 0 {
		if err := in.awaitAhead(ctx, c, c.Unsubscribe(unwanted...)); err != nil {
			return fmt.Errorf("unsubscribing from %q: %w", unwanted, err)
		}
		if err := in.session.subscribed(without(in.session.Filters, unwanted)); err != nil {
			return err
		}
	}
	lacking := without(in.In, in.session.Filters)
	if in.toReplay = without(in.In, lacking); len(lacking) == 0 {
		return nil
	}
	in.ask(c, lacking)
	if err := in.awaitAhead(ctx, c, in.subscribing); err != nil {
		return fmt.Errorf("subscribing to %q: %w", in.In, err)
	}
	return in.noteSubscribed()
}

func (in *inbound) ask(c *connection, filters []string) {
	wanted := map[string]byte{}
	for _, filter := range filters {
		wanted[filter] = atLeastOnce
	}
	in.subscribing = c.SubscribeMultiple(wanted, nil).(*paho.SubscribeToken)
}

// replay subscribes again, to be sent the retained messages. It waits for the broker's
// queue to be empty, so that they neither overtake what is there nor overflow it.
func (in *inbound) replay(ctx context.Context, c *connection) {
	if len(in.toReplay) == 0 || in.subscribing != nil || len(in.inbox.messages) > 0 {
		return
	}
	if in.awaitAhead(ctx, c, c.echo()) == nil && len(in.inbox.messages) == 0 {
		in.ask(c, in.toReplay)
		in.toReplay = nil
	}
}

// awaitAhead does not wait for an answer that may be stuck behind a full inbox.
func (in *inbound) awaitAhead(ctx context.Context, c *connection, token paho.Token) error {
	for giveUp := time.Now().Add(brokerTimeout); !token.WaitTimeout(firstRetry); {
		if len(in.inbox.messages) > 0 {
			return nil
		} else if ctx.Err() != nil || c.life.Err() != nil || time.Now().After(giveUp) {
			return errors.New("the broker does not answer")
		}
	}
	return token.Error()
}

// noteSubscribed records the broker's answer, once there is one.
func (in *inbound) noteSubscribed() error {
	token := in.subscribing
	if token == nil || !answered(token) || token.Error() != nil {
		return nil //nolint:nilerr // the connection has ended, and the next asks again
	}
	in.subscribing = nil
	for filter, granted := range token.Result() {
		if granted == subscriptionRefused {
			return fmt.Errorf("the broker refuses a subscription to %q: let this user read that topic", filter)
		} else if granted < atLeastOnce {
			log.Warnf("the broker grants only QoS 0 for %q, so readings can be lost", filter)
		}
	}
	return in.session.subscribed(in.In)
}
