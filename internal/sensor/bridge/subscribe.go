package bridge

import (
	"context"
	"errors"
	"fmt"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
)

const subscriptionRefused = 0x80

// subscribe asks for every filter, even those that the session has, to be sent the retained messages.
func (in *inbound) subscribe(ctx context.Context, c *connection) error {
	if unwanted := without(in.session.Filters, in.In); len(unwanted) > 0 {
		if err := in.awaitAhead(ctx, c, c.Unsubscribe(unwanted...)); err != nil {
			return fmt.Errorf("unsubscribing from %q: %w", unwanted, err)
		}
		if err := in.session.subscribed(without(in.session.Filters, unwanted)); err != nil {
			return err
		}
	}
	filters := map[string]byte{}
	for _, filter := range in.In {
		filters[filter] = atLeastOnce
	}
	in.subscribing = c.SubscribeMultiple(filters, nil).(*paho.SubscribeToken)
	if err := in.awaitAhead(ctx, c, in.subscribing); err != nil {
		return fmt.Errorf("subscribing to %q: %w", in.In, err)
	}
	return in.noteSubscribed()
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
