package tally

import (
	"fmt"
	"time"

	"github.com/zonecast/zonecast/wire"
)

// warnFor is how long a loss stays a warning. That is time enough for a monitor
// to see it. One that stood for the whole epoch would hide the next.
const warnFor = 10 * time.Minute

const noticeFor = 24 * time.Hour

// Add counts values that have just been skipped. A liar can skip any number in
// its own name, so the sum stops where JSON would round it.
func (t *Tally) Add(away, behind uint64, now time.Time) {
	now = now.UTC().Truncate(time.Second)
	if away > 0 {
		t.Away, t.AwayAt = min(t.Away+away, wire.MaxSeq/2), now
	}
	if behind > 0 {
		t.Behind, t.BehindAt = min(t.Behind+behind, wire.MaxSeq/2), now
	}
}

// AddLeap counts the most values that a leap can have cost a node that was away, or notes a mere doubt.
func (t *Tally) AddLeap(most uint64, doubt bool, now time.Time) {
	now = now.UTC().Truncate(time.Second)
	if most > 0 {
		t.Maybe, t.MaybeAt = min(t.Maybe+most, wire.MaxSeq/4), now
	} else if doubt {
		t.DoubtAt = now
	}
}

func mayHaveMissed(at time.Time) string {
	return fmt.Sprintf("may have missed values of a source that lost its disk, as it gave up on them at %s before they got here: "+
		"`zonecast sub --all` shows the gap, and other nodes may hold them", at.Format(time.RFC3339))
}

// Warnings tells of each kind of loss that is recent.
func (t Tally) Warnings(now time.Time) (warnings []string) {
	if now.Sub(t.AwayAt).Abs() < warnFor {
		warnings = append(warnings, fmt.Sprintf("skipped %d of this epoch's values, the last at %s, as this node or their source was away "+
			"for longer than the history lasts: raise history to cover such an outage, unless the source was resumed with --at or by an older release", t.Away, t.AwayAt.Format(time.RFC3339)))
	}
	if now.Sub(t.BehindAt).Abs() < warnFor {
		warnings = append(warnings, fmt.Sprintf("skipped %d of this epoch's values, the last at %s, as the mesh could not keep up "+
			"with their source: publish more slowly, or raise history to cover such a burst", t.Behind, t.BehindAt.Format(time.RFC3339)))
	}
	if now.Sub(t.MaybeAt).Abs() < warnFor {
		warnings = append(warnings, mayHaveMissed(t.MaybeAt))
	}
	return warnings
}
