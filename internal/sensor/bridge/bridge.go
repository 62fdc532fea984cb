// Package bridge joins one node to an MQTT broker. Each direction has its own
// connection, so that a node which holds readings back does not stop values
// going out. Neither direction lets go of a message until the far side has it.
package bridge

import (
	"context"
	"errors"
	"time"

	logging "github.com/ipfs/go-log/v2"
	"golang.org/x/sync/errgroup"

	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/sleep"
)

var log = logging.Logger("mqtt")

const (
	firstRetry = 100 * time.Millisecond
	lastRetry  = 5 * time.Second
	// grace lets the batch in hand finish, so that a clean stop repeats nothing.
	grace = 3 * time.Second
)

// Options say what to bridge. At least one of In and Out is set.
type Options struct {
	Broker Broker
	// In is the topic filter whose messages the node publishes.
	In string
	// Out is the prefix of the topics that accepted values go to.
	Out string
	// ClientID, if set, replaces the one derived from the node and the topics.
	ClientID string
	// Cursor, if set, replaces the file in the node's folder.
	Cursor string
	// All starts a new cursor at the oldest values kept, not at the next.
	All bool
}

// A direction carries messages one way, over one connection after another.
type direction interface {
	connect(ctx context.Context) (*connection, error)
	// carry returns nil if the connection or the bridge has ended, and an
	// error if another connection would not help.
	carry(ctx context.Context, c *connection) error
}

// Run bridges until ctx ends. The node and the broker must answer at first, so
// that a mistake shows at once. After it has called ready it waits for them.
func Run(ctx context.Context, m *mesh.Mesh, member mesh.Member, options Options, ready func()) error {
	directions, release, err := prepare(ctx, m, member, options)
	if err != nil {
		return err
	}
	defer release()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	group, ctx := errgroup.WithContext(ctx)
	for _, d := range directions {
		first, err := d.connect(ctx)
		if err != nil {
			cancel()
			return errors.Join(err, group.Wait())
		}
		group.Go(func() error { return keepUp(ctx, d, first) })
	}
	ready()
	return group.Wait()
}

func keepUp(ctx context.Context, d direction, c *connection) error {
	for c != nil {
		err := d.carry(ctx, c)
		if c.close(); err != nil || ctx.Err() != nil {
			return err
		}
		log.Warnf("%s lost the broker (%q): reconnecting", c.id, context.Cause(c.life))
		c = reconnect(ctx, d)
	}
	return nil
}

// reconnect returns nil once ctx has ended.
func reconnect(ctx context.Context, d direction) *connection {
	reported := ""
	for wait := firstRetry; sleep.For(ctx, wait); wait = min(2*wait, lastRetry) {
		c, err := d.connect(ctx)
		if err == nil {
			log.Infof("%s has the broker again", c.id)
			return c
		}
		if err.Error() != reported && ctx.Err() == nil {
			reported = err.Error()
			log.Warnf("still trying: %q", reported)
		}
	}
	return nil
}

// withGrace returns a context that ends a little after ctx does.
func withGrace(ctx context.Context) (context.Context, context.CancelFunc) {
	later, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(grace, cancel) })
	return later, func() { stop(); cancel() }
}
