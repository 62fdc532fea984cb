package daemon

import (
	"fmt"
	"math/bits"
	"slices"
	"strings"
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
	ever, everSaved uint64
	skips           protocol.Skips
	unsaved         bool

	// A write runs beside the loop, since a sync can take seconds on a busy disk.
	written     chan error // nil unless one is under way
	everWritten uint64

	tried   time.Time
	err     error
	lossLog rate.Sometimes
}

// openTally also turns healing on, which needs to know the links of earlier runs.
func (n *node) openTally(folder config.Folder) (err error) {
	t := &n.tally
	if t.folder, t.lossLog.Interval = folder, time.Minute; folder != "" {
		if t.Tally, err = tally.Read(folder, n.settings.Mesh); err != nil {
			return err
		}
	}
	for q, neighbour := range n.view.Neighbours {
		if slices.Contains(t.Healed, n.names.Name(neighbour)) {
			t.ever |= 1 << q
		}
	}
	if t.everSaved = t.ever; n.settings.Heals() {
		n.core.Heal(protocol.Healing{After: time.Duration(n.settings.Heal), FirstWait: n.settings.FirstWait(), Before: t.ever})
	}
	return nil
}

// flushTally reports whether every link that was healed round is on record.
// Until then, nothing that a wider border let through may be stored, sent or shown.
func (n *node) flushTally() (recorded bool) {
	t := &n.tally
	n.noteHealing()
	n.noteSkips()
	if t.folder == "" {
		return true
	}
	urgent := t.ever != t.everSaved && t.err == nil
	if t.unsaved && t.written == nil && (urgent || time.Since(t.tried) >= tallyEvery) {
		t.startWrite(n.settings.Mesh)
	}
	return t.ever == t.everSaved
}

func (n *node) noteHealing() {
	t := &n.tally
	_, ever := n.core.Healed()
	if added := ever &^ t.ever; added != 0 {
		log.Warnf("healing round %s, for the first time in this epoch", strings.Join(n.neighboursIn(added), " and "))
		t.ever |= ever
		t.Healed, t.unsaved = n.neighboursIn(t.ever), true
	}
}

func (n *node) noteSkips() {
	t, skips := &n.tally, n.core.Skipped()
	if skips == t.skips {
		return
	}
	t.Add(skips.Away-t.skips.Away, skips.Behind-t.skips.Behind, time.Now())
	t.skips, t.unsaved = skips, true
	t.lossLog.Do(func() {
		for _, warning := range t.Warnings(time.Now()) {
			log.Warn(warning)
		}
	})
}

func (t *tallyKeeper) startWrite(mesh config.Mesh) {
	snapshot, written := t.Tally, make(chan error, 1)
	t.written, t.everWritten, t.unsaved = written, t.ever, false
	go func() { written <- snapshot.Write(t.folder, mesh) }()
}

func (t *tallyKeeper) finishWrite(err error) {
	if t.written, t.err, t.tried = nil, err, time.Now(); err == nil {
		t.everSaved = t.everWritten
	} else {
		t.unsaved = true
	}
}

func (n *node) closeTally() error {
	t := &n.tally
	if t.written != nil {
		t.finishWrite(<-t.written)
	}
	n.noteHealing()
	if n.noteSkips(); t.unsaved && t.folder != "" {
		return t.Write(t.folder, n.settings.Mesh)
	}
	return nil
}

func (t *tallyKeeper) warnings() []string {
	warnings := t.Warnings(time.Now())
	switch {
	case t.err != nil && t.ever != t.everSaved:
		return append(warnings, fmt.Sprintf("nothing is accepted or passed on until the node can record what it has healed round (%v): check its disk", t.err))
	case t.err != nil:
		return append(warnings, fmt.Sprintf("the count of skipped values cannot be written (%v): check the disk", t.err))
	}
	return warnings
}

// neighboursIn names the far ends of the links whose bits are set.
func (n *node) neighboursIn(links uint64) []string {
	names := []string{}
	for ; links != 0; links &= links - 1 {
		names = append(names, n.names.Name(n.view.Neighbours[bits.TrailingZeros64(links)]))
	}
	return names
}
