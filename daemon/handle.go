package daemon

import (
	"context"
	"errors"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon/internal/api"
)

// A Node is a node that runs in this process. It is safe for concurrent use.
// Its failures are those of package client: once it has stopped, every call
// fails with [client.ErrDown].
type Node struct {
	node *node
	life context.Context
	stop context.CancelFunc
	done chan struct{}
	err  error
}

// Start returns once the node is listening. Its links come up as its neighbours
// answer. It runs until ctx ends or [Node.Stop] is called.
func Start(ctx context.Context, settings Settings, options Options) (*Node, error) {
	s, err := settings.setup()
	if err != nil {
		return nil, err
	}
	n, started := &Node{done: make(chan struct{})}, make(chan *node, 1)
	n.life, n.stop = context.WithCancel(ctx)
	go func() {
		defer close(n.done)
		defer n.stop()
		n.err = run(n.life, s, options, func(running *node) { started <- running })
		close(started)
	}()
	if n.node = <-started; n.node == nil {
		return nil, n.Wait()
	}
	return n, nil
}

// Stop stops the node and waits for it. A host is left running, as it was found.
func (n *Node) Stop() error {
	n.stop()
	return n.Wait()
}

// Wait returns once the node has stopped, its values are on disk, and its port
// and folder are free. It does not fail just because the context ended.
func (n *Node) Wait() error {
	<-n.done
	return n.err
}

// Publish publishes values as one batch, all or none, and returns once they are
// stored. It waits while the source is over its rate, or too far ahead of its
// neighbours.
func (n *Node) Publish(ctx context.Context, values ...[]byte) (client.Receipt, error) {
	return n.PublishOnce(ctx, "", values...)
}

// PublishOnce is Publish under a key, as [client.Client.PublishOnce] is: a
// program that has restarted can repeat its last batch without doubling it.
func (n *Node) PublishOnce(ctx context.Context, key string, values ...[]byte) (receipt client.Receipt, err error) {
	if len(values) == 0 {
		return receipt, api.Errorf(client.ErrInvalid, "give at least one value")
	}
	err = n.call(ctx, func(ctx context.Context) error {
		receipt, err = n.node.Publish(ctx, key, values)
		return err
	})
	return receipt, err
}

// Resume ends the wait of a node that cannot tell which seqs it has used, as
// [client.Client.Resume] does.
func (n *Node) Resume(ctx context.Context, at uint64) (resumption client.Resumption, err error) {
	err = n.call(ctx, func(ctx context.Context) error {
		resumption, err = n.node.Resume(ctx, at)
		return err
	})
	return resumption, err
}

// Status returns how the node is doing.
func (n *Node) Status(ctx context.Context) (status client.Status, err error) {
	err = n.call(ctx, func(ctx context.Context) error {
		status, err = n.node.Status(ctx)
		return err
	})
	return status, err
}

// Latest returns the last value of one source or, if source is "", of each.
func (n *Node) Latest(ctx context.Context, source string) (events []client.Event, err error) {
	err = n.call(ctx, func(ctx context.Context) error {
		events, err = n.node.Latest(ctx, source)
		return err
	})
	return events, err
}

func (n *Node) call(ctx context.Context, f func(context.Context) error) error {
	bound, release := n.bind(ctx)
	defer release()
	err := errors.Join(ctx.Err(), n.life.Err())
	if err == nil {
		err = f(bound)
	}
	return n.explain(ctx, err)
}

// bind returns a context that also ends with the node. It hides the deadline,
// so that a call fails when its time has come, and not on a forecast.
func (n *Node) bind(ctx context.Context) (context.Context, context.CancelFunc) {
	bound, cancel := context.WithCancel(n.life)
	unbind := context.AfterFunc(ctx, cancel)
	return bound, func() {
		unbind()
		cancel()
	}
}

// explain says whose context it was that ended a call.
func (n *Node) explain(ctx context.Context, err error) error {
	if _, refused := errors.AsType[*client.Error](err); refused || err == nil {
		return err
	} else if ctx.Err() != nil {
		return ctx.Err()
	} else if n.life.Err() != nil {
		return api.Errorf(client.ErrDown, "node %s has stopped", n.node.name)
	}
	return err
}
