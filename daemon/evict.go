package daemon

import (
	"context"
	"errors"
	"slices"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon/internal/api"
	"github.com/zonecast/zonecast/internal/folder/evicted"
)

var errEvicted = errors.New("evicted")

func (n *node) refuses(q int) bool { return n.clerk.evicted>>q&1 == 1 }

// linkTo returns -1 unless name is a neighbour's.
func (n *node) linkTo(name string) int {
	neighbour, err := n.names.Parse(name)
	if err != nil {
		return -1
	}
	return slices.Index(n.view.Neighbours, neighbour)
}

func (n *node) restoreEvictions() error {
	if n.clerk.folder == "" {
		return nil
	}
	names, err := evicted.Read(n.clerk.folder)
	for _, name := range names {
		if q := n.linkTo(name); q >= 0 {
			n.evict(q)
		}
	}
	return err
}

func (n *node) evict(q int) {
	n.clerk.evicted |= 1 << q
	n.links.Refuse(q, true)
	if n.ports[q].session != nil {
		n.drop(q, errEvicted)
	}
	n.core.Evict(q)
}

func (n *node) readmit(q int) {
	n.clerk.evicted &^= 1 << q
	n.clerk.Pardon(q)
	n.clerk.alerts[q] = alert{}
	n.links.Refuse(q, false)
	evidenceLog.Infof("%s is readmitted", n.names.Name(n.view.Neighbours[q]))
}

// SetEvicted implements [api.Witness].
func (n *node) SetEvicted(ctx context.Context, name string, out bool) error {
	return n.do(ctx, func() error {
		q := n.linkTo(name)
		if q < 0 {
			return api.Errorf(client.ErrInvalid, "%.80q is not a neighbour of %s", name, n.name)
		}
		if n.clerk.folder != "" {
			if err := evicted.Set(n.clerk.folder, n.names.Name(n.view.Neighbours[q]), out); err != nil {
				return api.Errorf(client.ErrStorage, "nothing has changed, as the node cannot record it: %v", err)
			}
		}
		switch {
		case out == n.refuses(q):
			return nil
		case out:
			n.evict(q)
		default:
			n.readmit(q)
		}
		n.saveEvidence()
		n.clerk.finishSaving()
		return nil
	})
}
