// Package daemon runs one node. A single goroutine, the loop, owns the protocol
// and the store; the links and the API reach it through channels.
package daemon

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"syscall"
	"time"

	logging "github.com/ipfs/go-log/v2"
	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/zonecast/zonecast/daemon/internal/link"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/lock"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/zones"
)

var (
	log      = logging.Logger("daemon")
	storeLog = logging.Logger("store")
)

// Options are the hooks of [Run]. Each may be left unset.
type Options struct {
	// Wrap puts something between the protocol and the links.
	Wrap func(correct protocol.Endpoint, view zones.View, limits protocol.Limits) (protocol.Endpoint, error)
	// Label is shown in the node's status, to say what Wrap does.
	Label string
	// Ready is called once the node is listening.
	Ready func()
	// Shaping slows what the node sends on each link, for experiments.
	Shaping Shaping
	// OwnProcess says that the process is this node and nothing else, so that
	// `zonecast down` may signal it.
	OwnProcess bool
}

// Shaping makes links behave as longer or slower ones would.
type Shaping struct {
	// Each write arrives after Delay, give or take up to Jitter, and in order.
	Delay, Jitter time.Duration
	// Rate is in bits a second. Zero is no limit.
	Rate int64
}

// Run runs a node until ctx ends. Its folder is as `zonecast init` writes it.
func Run(ctx context.Context, dir string, options Options) (err error) {
	folder := config.Folder(dir)
	loaded, err := folder.Load()
	if err != nil {
		return err
	}
	held, err := lock.Acquire(folder.Lock())
	if err != nil {
		return fmt.Errorf("cannot run in %s: %w", folder, err)
	}
	defer held.Close()

	// Whatever has been started is stopped, and waited for, before the lock goes.
	var running sync.WaitGroup
	ctx, stop := context.WithCancel(ctx)
	defer running.Wait()
	defer stop()

	links, err := listen(loaded)
	if err != nil {
		return explainListening(folder, "listen", err)
	}
	defer links.Close()
	mesh, view := loaded.Node.Mesh, loaded.Position.View
	values, err := store.Open(folder.Data(), store.Owner{Mesh: mesh.ID, Epoch: mesh.Epoch, Node: view.Self}, mesh.Limits().Stride())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, values.Close()) }()

	n := newNode(loaded, values, links, options.Label)
	if options.Wrap != nil {
		if n.endpoint, err = options.Wrap(n.endpoint, view, mesh.Limits()); err != nil {
			return err
		}
	}
	if err := serveAPI(ctx, &running, folder, n); err != nil {
		return err
	}
	running.Go(func() { links.Run(ctx) })
	log.Infof("node %s is listening on %s as %s", loaded.Node.Name, loaded.Node.Listen, loaded.Key.Peer)
	if options.Ready != nil {
		options.Ready()
	}
	n.loop()
	log.Infof("node %s has stopped", loaded.Node.Name)
	return nil
}

func listen(loaded config.Loaded) (*link.Manager, error) {
	view := loaded.Position.View
	neighbours := make([]link.Neighbour, len(view.Neighbours))
	for q, listed := range loaded.Position.Neighbours {
		id, err := peer.Decode(listed.Peer)
		if err != nil {
			return nil, err
		}
		neighbours[q] = link.Neighbour{Name: listed.Name, Address: listed.Address, Peer: id, Dial: view.Self < view.Neighbours[q]}
	}
	return link.Listen(loaded.Node.Listen, loaded.Key.Private, loaded.Node.Mesh.Hello(), neighbours)
}

func explainListening(folder config.Folder, setting string, err error) error {
	if errors.Is(err, syscall.EADDRINUSE) {
		return fmt.Errorf("%w: stop what has that port, or change %s in %s", err, setting, folder.Settings())
	}
	return fmt.Errorf("%w: check %s in %s", err, setting, folder.Settings())
}
