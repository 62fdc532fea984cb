package inquiry

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/evicted"
	"github.com/zonecast/zonecast/internal/folder/lock"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/zones"
)

// An Outcome says which neighbours of a node have been told to refuse it, or to readmit it.
type Outcome struct {
	Node string `json:"node"`
	// Told neighbours have done so, and Stopped ones will when they start.
	Told    []string `json:"told"`
	Stopped []string `json:"stopped"`
	// Elsewhere are the neighbours that the folder does not hold.
	Elsewhere []string `json:"elsewhere"`
}

// SetEvicted tells every neighbour that it can, even if one fails.
func (q *Inquiry) SetEvicted(ctx context.Context, n zones.Node, out bool) (Outcome, error) {
	o := Outcome{q.topology.Name(n), []string{}, []string{}, []string{}}
	var neighbours []mesh.Member
	for _, neighbour := range q.topology.Neighbours(n) {
		if member, err := q.mesh.Find(neighbour); err == nil {
			neighbours = append(neighbours, member)
		} else {
			o.Elsewhere = append(o.Elsewhere, q.topology.Name(neighbour))
		}
	}
	running, failures := make([]bool, len(neighbours)), make([]error, len(neighbours))
	_ = mesh.Each(neighbours, func(i int, member mesh.Member) error { // the failures are kept apart
		running[i], failures[i] = q.tell(ctx, member, o.Node, out)
		return nil
	})
	for i, member := range neighbours {
		switch {
		case failures[i] != nil:
			failures[i] = fmt.Errorf("%s has not been told: %w", member.Name, failures[i])
		case running[i]:
			o.Told = append(o.Told, member.Name)
		default:
			o.Stopped = append(o.Stopped, member.Name)
		}
	}
	return o, errors.Join(failures...)
}

func (q *Inquiry) tell(ctx context.Context, member mesh.Member, name string, out bool) (running bool, err error) {
	err = q.call(ctx, member, func(ctx context.Context, node *client.Client) error {
		if out {
			return node.Evict(ctx, name)
		}
		return node.Readmit(ctx, name)
	})
	if q.OverTCP || !errors.Is(err, client.ErrDown) {
		return true, err
	}
	if filepath.Dir(filepath.Dir(string(member.Folder))) == filepath.Clean(q.mesh.Dir) {
		return false, errors.New("it is in a host's folder and does not run here: give --tcp, or use that host's own folder")
	}
	held, err := lock.Acquire(member.Folder.Lock())
	if err != nil {
		return false, err
	}
	defer held.Close()
	return false, evicted.Set(member.Folder, name, out)
}
