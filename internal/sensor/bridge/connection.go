package bridge

import (
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"time"

	paho "github.com/eclipse/paho.mqtt.golang"
	"github.com/eclipse/paho.mqtt.golang/packets"
)

const (
	atLeastOnce   = 1 // the QoS
	mqtt311       = 4 // as CONNECT numbers it
	brokerTimeout = 10 * time.Second
	keepAlive     = 30 * time.Second
	goodbyeMillis = 1000
)

// A connection is one MQTT connection. Paho's own reconnecting is off: it would
// hide the moment at which unacknowledged messages fall due again.
type connection struct {
	paho.Client
	id string
	// life ends, with the cause, when the connection does.
	life context.Context
	end  context.CancelCauseFunc
	// resumed is set if the broker still had the session.
	resumed bool
}

func newConnection(id string) *connection {
	c := &connection{id: id}
	c.life, c.end = context.WithCancelCause(context.Background())
	return c
}

func (c *connection) options(b Broker) *paho.ClientOptions {
	return paho.NewClientOptions().AddBroker(b.String()).SetClientID(c.id).
		SetUsername(b.username).SetPassword(b.password).SetTLSConfig(b.tls).
		SetProtocolVersion(mqtt311).SetAutoReconnect(false).
		SetConnectTimeout(brokerTimeout).SetWriteTimeout(brokerTimeout).SetKeepAlive(keepAlive).
		SetConnectionLostHandler(func(_ paho.Client, err error) { c.end(err) })
}

func (c *connection) open(ctx context.Context, options *paho.ClientOptions) error {
	c.Client = paho.NewClient(options)
	token := c.Connect()
	if err := c.await(ctx, token); err != nil {
		c.close()
		return fmt.Errorf("broker %s: %w: %s", options.Servers[0], err, remedy(err))
	}
	c.resumed = token.(*paho.ConnectToken).SessionPresent()
	return nil
}

func remedy(err error) string {
	if _, distrusted := errors.AsType[*tls.CertificateVerificationError](err); distrusted {
		return "give its CA with --ca, and in --broker the name on its certificate"
	}
	if errors.Is(err, packets.ErrorRefusedNotAuthorised) || errors.Is(err, packets.ErrorRefusedBadUsernameOrPassword) {
		return "check --username and the password"
	}
	return "check that it runs there, and whether it wants TLS or a client certificate"
}

// await waits for the broker's answer, and ends the connection if there is none.
func (c *connection) await(ctx context.Context, token paho.Token) (err error) {
	select {
	case <-token.Done():
		err = token.Error()
	case <-c.life.Done():
		err = context.Cause(c.life)
	case <-ctx.Done():
		err = ctx.Err()
	case <-time.After(keepAlive):
		err = errors.New("no answer")
	}
	if err != nil {
		c.end(err)
	}
	return err
}

func (c *connection) close() {
	c.end(nil)
	c.Disconnect(goodbyeMillis)
}
