package change

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/internal/mesh/site"
)

// planMoves finds the nodes that go to another host. One whose old host is off arrives as a new box would.
func (r *run) planMoves() error {
	r.Moves = map[string]string{}
	for _, name := range r.Next.Names() {
		old, found := r.before.Seats[name]
		host := r.Next.Seats[name].Host
		switch why, off := r.off[host]; {
		case !found || old.Host == host:
		case off:
			return fmt.Errorf("node %s cannot move to host %s: %s", name, host, why)
		case r.found.silent[name] == "":
			r.Moves[name] = old.Host
		case name != r.Replaced:
			if err := r.needForce(fmt.Sprintf("the store of node %s cannot be fetched from its old host (%s)", name, r.found.silent[name])); err != nil {
				return err
			}
		}
	}
	return nil
}

// releaseStores takes the nodes that move out of their sites, which would otherwise set them aside as removed.
func (r *run) releaseStores(ctx context.Context) {
	byHost := map[string][]string{}
	for name, host := range r.Moves {
		byHost[host] = append(byHost[host], name)
	}
	_ = eachHost(sortedKeys(byHost), func(host string) error { // one that fails is noted as off, and gets no delivery
		for _, name := range byHost[host] {
			_, _ = r.step(ctx, host, site.Move{Node: name, Step: site.Release})
		}
		return nil
	})
}

func (r *run) step(ctx context.Context, host string, move site.Move) (*site.Moved, error) {
	reply, err := r.ask(ctx, host, site.Request{Move: &move})
	return cmp.Or(reply.Move, &site.Moved{}), err
}

// moveStores starts each node as soon as its store has arrived.
func (r *run) moveStores(ctx context.Context) error {
	var failure error
	for _, name := range sortedKeys(r.Moves) {
		from, to := r.Moves[name], r.Next.Seats[name].Host
		if err := r.copyStore(ctx, name, from, to); err != nil && (!r.Force || ctx.Err() != nil) {
			failure = cmp.Or(failure, fmt.Errorf("the store of node %s has not reached its new host (%w): run `zonecast apply` again, or with --force to start it without", name, err))
			continue
		} else if err != nil {
			r.warn(fmt.Sprintf("node %s goes on without its store (%v)", name, err))
		}
		if _, err := r.step(ctx, from, site.Move{Node: name, Step: site.Forget}); err != nil {
			r.warn(fmt.Sprintf("the old folder of node %s stays on its old host (%v)", name, err))
		}
		delete(r.Moves, name)
		if err := r.save(r.Dir); err != nil {
			return err
		} else if err := r.deliver(ctx, []string{to}); err != nil {
			return err
		}
	}
	return failure
}

func (r *run) copyStore(ctx context.Context, name, from, to string) error {
	if ready, err := r.step(ctx, to, site.Move{Node: name, Step: site.Clear}); err != nil || ready.Landed {
		return err
	}
	listed, err := r.step(ctx, from, site.Move{Node: name, Step: site.Release})
	if err != nil {
		return err
	}
	// The old host says what there is, and must not be able to fill the new one's disk.
	l := r.Next.Mesh.Limits()
	room := 2 * store.MaxSize(len(r.Next.Roster), max(l.History, r.From.History), l.Stride(), l.MaxBatch(), l.MaxValue)
	for _, file := range sortedKeys(listed.Files) {
		const leastRoom = 4096
		size := listed.Files[file]
		if !site.Travels(file, r.Next.Mesh) || size < 0 || size > room-leastRoom {
			return errors.New("its old host lists files that no store has")
		}
		room -= size + leastRoom
		if err := r.copyFile(ctx, site.Move{Node: name, File: file}, size, from, to); err != nil {
			return err
		}
	}
	_, err = r.step(ctx, to, site.Move{Node: name, Step: site.Land})
	return err
}

func (r *run) copyFile(ctx context.Context, move site.Move, size int64, from, to string) error {
	for {
		move.Step, move.Data = site.Fetch, nil
		piece, err := r.step(ctx, from, move)
		if left := size - move.Offset; err != nil || int64(len(piece.Data)) > left || len(piece.Data) == 0 && left > 0 {
			return cmp.Or(err, fmt.Errorf("%s is not of the size that was listed", move.File))
		}
		move.Step, move.Data = site.Put, piece.Data
		if _, err := r.step(ctx, to, move); err != nil {
			return err
		}
		if move.Offset += int64(len(piece.Data)); move.Offset == size {
			return ctx.Err()
		}
	}
}
