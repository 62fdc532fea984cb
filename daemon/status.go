package daemon

import (
	"context"
	"fmt"
	"os"

	"github.com/zonecast/zonecast/client"
)

const staleWarning = "two neighbours have values from this node that its store lacks, so its data may be stale and " +
	"what it publishes ignored: unless liars have fooled them, stop it and move its data folder away, and it will resume past them"

func resumedWarning(seq uint64) string {
	return fmt.Sprintf("this node's store was gone, so its numbering resumes at %d: subscribers see a gap", seq)
}

// Status implements [api.Node].
func (n *node) Status(ctx context.Context) (s client.Status, err error) {
	err = n.do(ctx, func() error {
		s = client.Status{
			Node: n.settings.Name, Running: true, PID: os.Getpid(), Links: len(n.ports), Byzantine: n.label,
			Mesh: n.settings.Mesh.ID, Epoch: n.settings.Mesh.Epoch, Limits: n.Limits(),
			Totals: n.totals(), Refused: n.links.Strangers().Problem, Warnings: n.warnings(),
		}
		healed, _ := n.core.Healed()
		s.Heal, s.Healed = n.settings.Heal.String(), n.neighboursIn(healed)
		n.tally.Show(&s)
		for q := range n.ports {
			if s.Neighbours = append(s.Neighbours, n.neighbour(q)); s.Neighbours[q].Up {
				s.LinksUp++
			}
		}
		return nil
	})
	return s, err
}

func (n *node) neighbour(q int) client.Neighbour {
	health := n.links.Health(q)
	return client.Neighbour{
		Node: n.names.Name(n.view.Neighbours[q]), Up: n.ports[q].session != nil,
		Opens: health.Opens, Problem: health.Problem, Mismatch: health.Mismatch,
	}
}

func (n *node) totals() client.Totals {
	sent := n.core.Sent()
	return client.Totals{
		Published: n.publisher.published, Accepted: n.store.Appended(), Refused: n.links.Strangers().Failures,
		ValuesSent: sent.Values, AuthsSent: sent.Auths, HavesSent: sent.Haves, FloorsSent: sent.Floors,
		ControlsSent: sent.Controls, FramesSent: sent.Frames, BytesSent: sent.Bytes,
	}
}

func (n *node) warnings() (warnings []string) {
	_, next := n.store.Range(n.view.Self)
	switch waiting := n.publisher.waiting; {
	case n.store.Wiped():
		warnings = append(warnings, "this node's store was gone, so publishing waits until its neighbours have said how far it had got: start them")
	case n.core.Stale():
		warnings = append(warnings, staleWarning)
	case next == n.publisher.resumedAt:
		warnings = append(warnings, resumedWarning(next))
	case len(waiting) > 0 && n.core.Room() < len(waiting[0].batch.Values):
		warnings = append(warnings, "publishing waits, as this node is half its history ahead of its neighbours: see that two of them are running")
	}
	if n.diskError != nil {
		warnings = append(warnings, fmt.Sprintf("nothing is accepted while the disk cannot be written (%v): make room", n.diskError))
	}
	if err := n.store.Damage(); err != nil {
		warnings = append(warnings, err.Error())
	}
	return append(warnings, n.tally.warnings()...)
}
