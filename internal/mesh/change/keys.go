package change

import (
	"context"
	"fmt"
	"os"
	"slices"

	"github.com/libp2p/go-libp2p/core/peer"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/site"
)

// checkKeys is for a folder that has been put back from before a replacement. Its key, or one that it lists, is void.
func (r *run) checkKeys() error {
	for _, name := range r.before.Names() {
		seat := r.before.Seats[name]
		if key, err := config.ReadKey(seat.FolderIn(r.Dir, name).Key()); err == nil && key.Peer.String() != seat.Peer && r.Next.Has(name) {
			if err := r.needForce(fmt.Sprintf("node %s has another key than its neighbours know, which `zonecast replace --node %[1]s` mends", name)); err != nil {
				return err
			}
		}
	}
	return nil
}

// rekey makes a node's new key here, unless the controller holds none: then its host does.
func (r *run) rekey(ctx context.Context, name string) error {
	host := r.Next.Seats[name].Host
	_, remote := r.Remote[host]
	if !remote || slices.ContainsFunc(r.before.Names(), func(other string) bool { return mesh.Present(r.before.Seats[other].FolderIn(r.Dir, other).Key()) }) {
		return r.giveKey(name, config.NewKey())
	}
	reply, err := r.ask(ctx, host, site.Request{NextKey: name})
	if err == nil {
		_, err = peer.Decode(reply.NextKey)
	}
	if err != nil {
		return fmt.Errorf("the key of node %s must be made on host %s: %w", name, host, err)
	}
	r.setPeer(name, reply.NextKey)
	return nil
}

// keepKey leaves it to a host to find a key that never left it.
func (r *run) keepKey(name string) error {
	old := r.before.Seats[name]
	path := old.FolderIn(r.Dir, name).Key()
	key, err := os.ReadFile(path)
	if _, remote := r.Remote[old.Host]; err != nil && remote && r.Next.Seats[name].Host == old.Host {
		r.setPeer(name, old.Peer)
		return nil
	} else if err != nil {
		return fmt.Errorf("%w: put the node's key there, or leave out --keep-key", err)
	}
	if err := r.giveKey(name, key); err != nil || r.Next.Seats[name].Peer != old.Peer {
		return fmt.Errorf("%s is not the key that the node's neighbours know: put that there, or leave out --keep-key", path)
	}
	return nil
}

func (r *run) giveKey(name string, text []byte) error {
	key, err := config.ParseKey(text, "the key of node "+name)
	if err == nil {
		r.setPeer(name, key.Peer.String())
		r.Keys[name] = text
	}
	return err
}

func (r *run) setPeer(name, peer string) {
	notes := r.Notes[name]
	notes.Peer = peer
	r.Notes[name] = notes
	r.Next.SetPeer(name, peer)
}
