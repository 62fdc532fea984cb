package daemon

import (
	"context"
	"os"
	"slices"
	"time"

	"github.com/zonecast/zonecast/client"
)

// Status implements [api.Node].
func (n *node) Status(ctx context.Context) (s client.Status, err error) {
	err = n.do(ctx, func() error {
		s = client.Status{
			Node: n.settings.Name, Running: true, PID: os.Getpid(), Links: len(n.ports), Byzantine: n.label,
			Mesh: n.settings.Mesh.ID, Epoch: n.settings.Mesh.Epoch, Limits: n.Limits(),
			Totals: n.totals(), Refused: n.links.Strangers().Problem, Warnings: n.warnings(),
		}
		s.Unsure = n.store.Wiped() || n.doubt() != "" || n.cloned()
		n.showParting(&s)
		n.showHealing(&s)
		n.tally.Show(&s)
		if len(n.clones.witnesses) > 0 && !n.cloned() {
			s.Notices = append(s.Notices, n.cloneText())
		}
		if n.clones.earlier != "" {
			s.Notices = append(s.Notices, cloneRan+n.clones.earlier)
		}
		if _, seq := n.store.Continued(); time.Since(n.publisher.numbering.continued) < resumedNotice {
			s.Notices = append(s.Notices, continuedText(seq))
		}
		for q := range n.ports {
			if s.Neighbours = append(s.Neighbours, n.neighbour(q)); s.Neighbours[q].Up {
				s.LinksUp++
			}
		}
		n.showEvidence(&s)
		return nil
	})
	return s, err
}

func (n *node) neighbour(q int) client.Neighbour {
	health := n.links.Health(q)
	return client.Neighbour{
		Node: n.names.Name(n.view.Neighbours[q]), Up: n.ports[q].session != nil,
		Opens: health.Opens, Problem: health.Problem, Mismatch: health.Mismatch, Late: health.Late,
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

func (n *node) warnings() []string {
	warnings := n.publishWarnings()
	if err := n.store.Damage(); err != nil {
		warnings = append(warnings, err.Error())
	}
	return slices.Concat(warnings, n.cloneWarnings(), n.tally.warnings())
}
