package daemon

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	logging "github.com/ipfs/go-log/v2"
	"golang.org/x/time/rate"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/dossier"
	"github.com/zonecast/zonecast/internal/judge/evidence"
	"github.com/zonecast/zonecast/wire"
)

var evidenceLog = logging.Logger("evidence")

const (
	beatsPerSweep = 5
	// A liar can make news without end, so after the first few these space it out.
	saveEvidenceEvery, firstSaves = 30 * time.Second, 4
	logEvidenceEvery              = 10 * time.Minute
)

func (n *node) openEvidence(folder config.Folder) (err error) {
	var kept []evidence.Account
	if folder != "" {
		if kept, err = dossier.Read(folder, n.settings); err != nil {
			return err
		}
	}
	n.clerk = clerk{folder: folder, saves: rate.NewLimiter(rate.Every(saveEvidenceEvery), firstSaves), alerts: make([]alert, len(n.ports))}
	if err := n.restoreEvictions(); err != nil {
		return err
	}
	kept = slices.DeleteFunc(kept, func(a evidence.Account) bool { // readmitted while the node was down
		q := n.linkTo(a.Node)
		return a.Evicted && q >= 0 && !n.refuses(q)
	})
	n.clerk.Witness = evidence.Observe(n.core, n.store, n.view, n.names, kept)
	return nil
}

// noteDrop counts against a neighbour only what no fault of a link can cause.
func (n *node) noteDrop(q int, why error) {
	if errors.Is(why, wire.ErrMalformed) {
		n.clerk.Malformed(q)
	}
}

// tendEvidence is due on each heartbeat.
func (n *node) tendEvidence() {
	c := &n.clerk
	if c.beats++; c.beats%beatsPerSweep == 0 {
		c.Sweep(n.surroundings())
	}
	for q := range c.alerts {
		a, now := &c.alerts[q], c.Evidence(q)
		if now.Alarming() && now != a.logged && !n.refuses(q) && time.Since(a.at) >= logEvidenceEvery {
			*a = alert{now, time.Now()}
			evidenceLog.Warnf("%s has sent %s: run `zonecast suspects`", n.names.Name(n.view.Neighbours[q]), evidence.Describe(now))
		}
	}
	if len(c.saving) > 0 {
		c.finishSaving()
	}
	if c.saving == nil && c.unsaved() && (c.err != nil || c.saves.Allow()) {
		n.saveEvidence()
	}
}

func (c *clerk) unsaved() bool { return c.folder != "" && (c.Changes() != c.saved || c.err != nil) }

// saveEvidence starts a write, beside the loop.
func (n *node) saveEvidence() {
	c := &n.clerk
	if c.finishSaving(); c.folder == "" {
		return
	}
	accounts, done := c.Kept(), make(chan error, 1)
	for q := range accounts {
		accounts[q].Evicted = n.refuses(q)
	}
	c.saved, c.saving = c.Changes(), done
	go func(folder config.Folder, settings config.Node) { done <- dossier.Write(folder, settings, accounts) }(c.folder, n.settings)
}

func (c *clerk) finishSaving() {
	if c.saving != nil {
		c.err, c.saving = <-c.saving, nil
	}
}

func (n *node) closeEvidence() error {
	if n.clerk.finishSaving(); n.clerk.unsaved() {
		n.saveEvidence()
		n.clerk.finishSaving()
	}
	return n.clerk.err
}

func (n *node) surroundings() evidence.Surroundings {
	s := evidence.Surroundings{Evicted: n.clerk.evicted, Wiped: n.store.Wiped()}
	for q, p := range n.ports {
		if p.session != nil {
			s.Up |= 1 << q
		}
	}
	return s
}

// showEvidence adds no warning for evidence itself, or a liar could make its
// neighbours fail their health checks.
func (n *node) showEvidence(s *client.Status) {
	for q := range s.Neighbours {
		s.Neighbours[q].Evicted, s.Neighbours[q].Evidence = n.refuses(q), n.clerk.Evidence(q)
	}
	if err := n.clerk.err; err != nil {
		s.Warnings = append(s.Warnings, fmt.Sprintf("its evidence cannot be written (%v): check the disk", err))
	}
}

// Testify implements [api.Witness].
func (n *node) Testify(ctx context.Context, questions evidence.Questions) (t evidence.Testimony, err error) {
	err = n.do(ctx, func() error {
		t = n.clerk.Testify(n.surroundings(), questions)
		t.Mesh, t.Epoch = n.settings.Mesh.ID, n.settings.Mesh.Epoch
		return nil
	})
	return t, err
}
