package site

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/revision"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/internal/judge/record"
)

const (
	// patience is how long a node gets to answer, and longestCheck to go through its whole store.
	patience     = 10 * time.Second
	longestCheck = 30 * time.Minute
)

// places are how far a node has got, by source.
type places map[string]client.Progress

func (n node) places(ctx context.Context) (places, error) {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	c := n.Client()
	defer c.Close()
	all, err := c.Progress(ctx, "")
	found := places{}
	for _, p := range all {
		found[p.Source] = p
	}
	return found, err
}

// progress gives each node's next seq of some sources.
func (s *Site) progress(ctx context.Context, nodes []node, sources []string, problems map[string]string) map[string]map[string]uint64 {
	all := each(nodes, problems, func(n node) (found places, err error) {
		if n.hung {
			return nil, errHung
		} else if _, running := n.Process(); running {
			return n.places(ctx)
		} else if found = s.stopped[n.Name]; found != nil {
			return found, nil
		}
		found = places{}
		return found, n.withStore(store.Read, func(values *store.Store, at config.Position) error {
			for source := range values.Sources() {
				if _, next := values.Range(source); int(source) < at.Names.Nodes() {
					found[at.Names.Name(source)] = client.Progress{Next: next}
				}
			}
			return nil
		})
	})
	s.stopped = maps.Clone(all)
	next := map[string]map[string]uint64{}
	for name, found := range all {
		next[name] = map[string]uint64{}
		for _, source := range sources {
			next[name][source] = max(found[source].Next, 1)
		}
	}
	return next
}

// withStore tries a few times, as a running node may delete a file between two reads.
func (n node) withStore(open func(string, store.Owner) (*store.Store, error), use func(*store.Store, config.Position) error) error {
	if n.damage != nil {
		return n.damage
	}
	at, err := n.settings.Position()
	if err != nil {
		return err
	}
	for range 3 {
		var values *store.Store
		if values, err = open(n.Folder.Data(), ownerOf(n.settings, at)); err == nil {
			err = cmp.Or(use(values, at), values.Release())
		}
		if err == nil {
			break
		}
	}
	return err
}

func ownerOf(settings config.Node, at config.Position) store.Owner {
	return store.Owner{Mesh: settings.Mesh.ID, Epoch: settings.Mesh.Epoch, Node: at.View.Self}
}

// part writes first, so that a node which starts meanwhile finds it.
func (n node) part(ctx context.Context, step revision.Parting) error {
	if err := cmp.Or(n.damage, revision.Part(n.Folder, n.settings.Mesh, step)); err != nil {
		return err
	}
	_, err := n.reload(ctx)
	return err
}

// A Recording asks each node for the record of its own values.
type Recording struct {
	Salt string
	// Leave has it leave its revision first, without which the record is soon out of date.
	Leave bool
}

// Recorded is a node's word on its own values.
type Recorded struct {
	record.Record
	// Lost is set if it has lost its store, and so has no record. Unsure is set if neighbours dispute its numbering.
	Lost, Unsure bool
}

func (n node) record(ctx context.Context, request Recording) (r Recorded, err error) {
	if n.hung {
		return r, errHung
	} else if request.Leave {
		if err := n.part(ctx, revision.Parting{Left: true}); err != nil {
			return r, err
		}
	}
	status := n.StatusWithin(ctx, patience)
	if r.Unsure = status.Unsure; status.Running && status.Epoch == 0 {
		return r, errHung
	}
	err = n.withStore(store.ReadOwn, func(values *store.Store, at config.Position) (err error) {
		if r.Lost = values.Wiped(); !r.Lost {
			r.Record, err = record.Take(values, at.View.Self, request.Salt)
			_, from := values.Continued()
			r.Continued = from == r.Floor
		}
		return err
	})
	if errors.Is(err, store.ErrNone) {
		return Recorded{Lost: !store.Exists(n.Folder.Data()), Record: record.Record{Floor: 1, Next: 1, Salt: request.Salt}}, nil
	}
	return r, err
}
