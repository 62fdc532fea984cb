package daemon

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon/internal/api"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
)

const (
	// meetGrace is how long a restarted source holds publishes for two
	// neighbours to say whether its store is up to date. It outlasts the wait of the end that dials second.
	meetGrace = 3 * time.Second
	// catchUpGrace is how long a source that has lost values lets its neighbours catch up with
	// the mesh and agree, before it leaps, or takes one that is far ahead for a liar.
	catchUpGrace = 5 * time.Second
)

var errResumed = errors.New("this node has resumed its numbering")

// A numbering keeps a source from giving one seq to two values. Only what each
// neighbour says when first met counts against the store: whatever it comes to
// hold later in this node's name, beyond what was published, is a forgery.
// A source that has resumed cannot be so sure, and heeds later claims too.
type numbering struct {
	meetings []meeting
	met      int
	allMet   time.Time
	// vettedAt is when its values may leave after a time with no link, at the latest.
	vettedAt time.Time
	// vouched is set if they need not wait this time, as it has only come from another revision.
	vouched bool

	first      uint64 // the first seq since the node started or resumed
	unused     bool   // it had never published, so it can have forgotten nothing
	guessed    bool   // it has resumed, at a seq that came from others
	overridden bool   // and that was the operator
	// It has resumed with a leap, or continued with no gap.
	resumed, continued time.Time
}

type meeting struct {
	over bool
	lost bool // the neighbour had lost its own data
	// ahead is its claim, if that was more than this node had sent.
	ahead uint64
	// late is set if values had been acknowledged that no neighbour had vouched for.
	late bool
}

// carryOver is for a new revision. A source that its old neighbours had left in no doubt
// has no need of the new ones' word. Any other asks again.
func (b *numbering) carryOver(before, links int, wiped bool) {
	disputed, _ := b.disputed()
	if b.meetings == nil || wiped || len(disputed) > 0 || b.met < min(before, 2) && !b.unused {
		*b = numbering{}
		return
	}
	b.meetings, b.met, b.vouched, b.vettedAt = slices.Repeat([]meeting{{over: true}}, links), links, true, time.Time{}
}

func (n *node) ownNext() uint64 {
	_, next := n.store.Range(n.view.Self)
	return next
}

func (n *node) meetNeighbours() {
	b := &n.publisher.numbering
	if b.meetings == nil {
		b.meetings, b.first, b.unused = make([]meeting, len(n.ports)), n.ownNext(), n.store.Unused()
		if from := n.tally.Unvouched; from > 0 && !n.store.Wiped() {
			b.first = min(b.first, from)
		}
	}
	if b.met == len(b.meetings) && !b.guessed {
		return
	}
	next, unvouched := n.ownNext(), b.met == 0 || b.overridden
	sent := next
	if b.met == 0 {
		sent = b.first // nothing has left yet
	}
	for q := range b.meetings {
		m := &b.meetings[q]
		heard, intact := n.core.Heard(q)
		if !heard || (m.over && !b.guessed) {
			continue
		}
		if !m.over {
			m.over, m.lost = true, !intact
			b.met++
		}
		_, claim := n.core.Claim(q, n.view.Self)
		if claim <= sent || b.unused || n.store.Wiped() {
			continue
		}
		known := m.ahead > 0
		if m.ahead = max(m.ahead, claim); known {
			continue
		}
		m.late = unvouched && next > b.first
		if doubt := n.doubt(); doubt != "" && (n.halted() || next > b.first) {
			log.Error(doubt)
		}
	}
}

// heardAll notes when that first came about.
func (n *node) heardAll() bool {
	b := &n.publisher.numbering
	for q, m := range b.meetings {
		if !m.over && !n.core.Excused(q) {
			return false
		}
	}
	if b.allMet.IsZero() {
		b.allMet = time.Now()
	}
	return true
}

// numbered reports whether the node knows its next seq, and may use it now.
func (n *node) numbered() bool {
	b := &n.publisher.numbering
	met := b.unused || b.met >= min(len(b.meetings), 2) || time.Since(n.started) > meetGrace
	return met && !n.store.Wiped() && !n.halted()
}

// noteFirstLink is for a link that opens when there is no other.
func (n *node) noteFirstLink() {
	b := &n.publisher.numbering
	if unsent, _ := n.core.Overtaken(); !b.vouched && (unsent > 1 || n.ownNext() > 1 && !b.unused) {
		b.vettedAt = time.Now().Add(meetGrace)
	}
	b.vouched = false
}

// vetting keeps the node's values in until two neighbours are level with it, or all have had a
// moment to dispute them. An old folder may hold values whose seqs have since been used for
// others, and the first neighbour to link may be behind, and would take them.
func (n *node) vetting() bool {
	b := &n.publisher.numbering
	if b.vettedAt.IsZero() {
		return false
	}
	unsent, _ := n.core.Overtaken()
	heard, level := 0, 0
	for q, p := range n.ports {
		if ready, _ := n.core.Heard(q); ready && p.session != nil {
			if _, claim := n.core.Claim(q, n.view.Self); claim >= unsent {
				level++
			}
			heard++
		}
	}
	if level >= 2 || heard == len(n.ports) || time.Now().After(b.vettedAt) {
		b.vettedAt = time.Time{}
	}
	return !b.vettedAt.IsZero()
}

// halted reports that two neighbours have shown the node's next seq to be taken.
func (n *node) halted() bool {
	holders, next := 0, n.ownNext()
	for _, m := range n.publisher.numbering.meetings {
		if m.ahead > next {
			holders++
		}
	}
	return holders >= 2
}

// disputed returns the neighbours whose claims put seqs in doubt, and the seq
// after those. One is outvoted by two others, unless it came too late.
func (b *numbering) disputed() (links []int, end uint64) {
	late := false
	for q, m := range b.meetings {
		if m.ahead > 0 {
			links, end, late = append(links, q), max(end, m.ahead), late || m.late
		}
	}
	if len(links) == 1 && b.met > 2 && !late {
		return nil, 0
	}
	return links, end
}

// mayYetAgree reports that it is too soon to give up on going on with no gap.
func (n *node) mayYetAgree() bool {
	b := &n.publisher.numbering
	_, _, possible := n.core.AgreedNext()
	if !n.heardAll() {
		return n.ownNext() == b.first && time.Since(n.started) < catchUpGrace
	}
	return n.ownNext() == b.first && possible && time.Since(b.allMet) < catchUpGrace
}

// resumeIfSafe finds a source that has lost values a seq that it cannot have used. With a whole
// folder that is old, only agreement will do, as liars may have fooled the neighbours instead.
// A neighbour that was lost beside it can only have been overridden since, and so knows no more than it did.
func (n *node) resumeIfSafe() error {
	b := &n.publisher.numbering
	if seq, agreed, _ := n.core.AgreedNext(); agreed && seq >= n.store.Reached() && n.ownNext() == b.first && len(n.clones.witnesses) == 0 {
		return n.continueAt(seq)
	}
	if !n.store.Wiped() || n.mayYetAgree() || !n.heardAll() || slices.ContainsFunc(b.meetings, func(m meeting) bool { return m.lost }) {
		return nil
	}
	if seq, known := n.core.LeapPoint(n.store.Reached(), time.Since(b.allMet) > catchUpGrace); known {
		return n.resumeAt(seq)
	}
	return nil
}

func (n *node) continueAt(seq uint64) error {
	if err := n.store.Continue(seq); err != nil {
		return err
	}
	n.core.Continue(seq)
	n.publisher.numbering.continued = time.Now()
	log.Warn(continuedText(seq))
	n.noteResumed(seq, true)
	return nil
}

func (n *node) resumeAt(seq uint64) (err error) {
	moves := n.store.Wiped() || seq > n.ownNext()
	if moves {
		if seq, err = n.store.Resume(seq); err != nil {
			return err
		}
		n.core.Resume(seq)
		n.publisher.numbering.resumed = time.Now()
		log.Warn(resumedText(seq))
	}
	n.noteResumed(seq, moves)
	return nil
}

func (n *node) noteResumed(seq uint64, moved bool) {
	b := &n.publisher.numbering
	b.first, b.unused, b.guessed = seq, false, moved
	for q := range b.meetings {
		b.meetings[q].ahead = 0
	}
	if !moved {
		return
	}
	if n.publisher.noteDisk(nil, nil); n.store.Reused() > 0 {
		n.recheckFeeds()
	}
	if n.links.SetWiped(false) { // which only a new hello takes back
		for q, p := range n.ports {
			if p.session != nil {
				n.drop(q, errResumed)
			}
		}
	}
}

// Resume implements [api.Node].
func (n *node) Resume(ctx context.Context, at uint64) (r client.Resumption, err error) {
	err = n.do(ctx, func() error {
		n.awaitCommit()
		n.meetNeighbours()
		r = client.Resumption{Source: n.settings.Name, Next: n.ownNext(), Doubt: n.doubt()}
		if at == 0 && r.Doubt == "" && !n.store.Wiped() && !n.core.Stale() {
			return nil
		}
		if at == 0 {
			var known bool
			if at, known = n.core.LeapPoint(n.store.Reached(), true); !known {
				at += protocol.BlindMargin
			}
		}
		if at < r.Next || at > wire.MaxSeq/2 {
			return api.Errorf(client.ErrInvalid, "node %s cannot resume at %d: give a seq from %d to %d", r.Source, at, r.Next, uint64(wire.MaxSeq/2))
		}
		if r.Doubt != "" {
			r.Doubt = n.acknowledgedInDoubt()
		}
		if err := n.resumeAt(at); err != nil {
			return api.Errorf(client.ErrStorage, "not resumed, as %s", cannotWrite(err))
		}
		n.publisher.numbering.overridden, r.Resumed, r.Next = true, true, n.ownNext()
		return nil
	})
	return r, err
}
