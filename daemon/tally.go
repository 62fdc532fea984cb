package daemon

import (
	"fmt"
	"time"

	"golang.org/x/time/rate"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/tally"
	"github.com/zonecast/zonecast/protocol"
)

// tallyEvery spaces the writes that only count losses, or that have failed.
const tallyEvery = time.Second

// A tallyKeeper follows what the protocol heals round and skips, and keeps that
// in the node's folder.
type tallyKeeper struct {
	tally.Tally
	folder config.Folder

	// What the protocol last reported, and how much of that is on disk.
	healing, healingSaved healingMark
	widenings             int
	down                  uint64
	downAt                time.Time
	skips                 protocol.Skips
	unsaved               bool

	// A write runs beside the loop, since a sync can take seconds on a busy disk.
	written        chan error // nil unless one is under way
	healingWritten healingMark

	began   time.Time
	tried   time.Time
	err     error
	lossLog rate.Sometimes
}

// openTally also turns healing on, which needs to know the links of earlier runs.
func (n *node) openTally(folder config.Folder) (err error) {
	t := &n.tally
	*t = tallyKeeper{}
	if t.folder, t.lossLog.Interval = folder, time.Minute; folder != "" {
		if t.Tally, err = tally.Read(folder, n.settings.Mesh); err != nil {
			return err
		}
	}
	n.startHealing()
	return nil
}

// flushTally reports whether all healing is on record.
// Until then, nothing that a wider border let through may be stored, sent or shown.
func (n *node) flushTally() (recorded bool) {
	t := &n.tally
	n.noteHealing()
	n.noteSkips(n.core.Settled())
	if t.folder == "" {
		return true
	}
	urgent := t.healing != t.healingSaved && t.err == nil
	if t.unsaved && t.written == nil && (urgent || time.Since(t.tried) >= tallyEvery) {
		t.startWrite(n.settings.Mesh)
	}
	return t.healing == t.healingSaved
}

func (n *node) noteSkips(skips protocol.Skips) {
	t := &n.tally
	if skips == t.skips {
		return
	}
	t.Add(skips.Away-t.skips.Away, skips.Behind-t.skips.Behind, time.Now())
	t.AddLeap(skips.Maybe-t.skips.Maybe, skips.Doubts > t.skips.Doubts, time.Now())
	t.skips, t.unsaved = skips, true
	t.lossLog.Do(func() {
		for _, warning := range t.Warnings(time.Now()) {
			log.Warn(warning)
		}
	})
}

func (t *tallyKeeper) startWrite(mesh config.Mesh) {
	snapshot, written := t.Tally, make(chan error, 1)
	t.written, t.healingWritten, t.unsaved, t.began = written, t.healing, false, time.Now()
	go func() { written <- snapshot.Write(t.folder, mesh) }()
}

func (t *tallyKeeper) finishWrite(err error) {
	if t.written, t.err, t.tried = nil, err, time.Now(); err == nil {
		t.healingSaved = t.healingWritten
	} else {
		t.unsaved = true
	}
}

func (n *node) closeTally() error {
	t := &n.tally
	if t.written != nil {
		t.finishWrite(<-t.written)
	}
	t.downAt = time.Time{}
	n.noteHealing()
	if n.noteSkips(n.core.Skipped()); !t.unsaved || t.folder == "" {
		return nil
	}
	err := t.Write(t.folder, n.settings.Mesh)
	if err != nil && t.healing != t.healingSaved {
		n.store.Forget() // the neighbours send it again
	}
	return err
}

// stuck says why healing has not been recorded, if that is for more than a moment.
func (t *tallyKeeper) stuck() error {
	switch {
	case t.healing == t.healingSaved || t.folder == "":
		return nil
	case t.written != nil && time.Since(t.began) > slowRecord:
		return errSlowRecord
	}
	return t.err
}

func (t *tallyKeeper) warnings() []string {
	warnings := t.Warnings(time.Now())
	switch {
	case t.stuck() != nil:
		return append(warnings, fmt.Sprintf("nothing is accepted or passed on until the node can record what it has healed round (%v): check its disk", t.stuck()))
	case t.err != nil:
		return append(warnings, fmt.Sprintf("the count of skipped values cannot be written (%v): check the disk", t.err))
	}
	return warnings
}
