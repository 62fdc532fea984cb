package daemon

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon/internal/api"
	"github.com/zonecast/zonecast/wire"
)

const (
	// meetGrace is how long a restarted source holds publishes for two
	// neighbours to say whether its store is up to date.
	meetGrace = time.Second
	// catchUpGrace is how long a wiped source lets its neighbours catch up with
	// the mesh, before it takes one that is far ahead for a liar.
	catchUpGrace = 5 * time.Second
	// resumedNotice is how long a source that publishes nothing says that it has resumed.
	resumedNotice = time.Minute

	// An operator's word moves the numbering a blindLeap past the claims, of
	// which one alone counts only within maxBelieved of the others.
	blindLeap   = 1_000_000_000
	maxBelieved = 1 << 40
)

// A numbering keeps a source from giving one seq to two values. Only what each
// neighbour says when first met counts against the store: whatever it comes to
// hold later in this node's name, beyond what was published, is a forgery.
type numbering struct {
	meetings []meeting
	met      int
	allMet   time.Time

	first      uint64 // the first seq since the node started or resumed
	unused     bool   // it had never published, so it can have forgotten nothing
	overridden bool
	resumed    time.Time
}

type meeting struct {
	over bool
	lost bool // the neighbour had lost its own data
	// ahead is its claim, if that was more than this node had sent.
	ahead uint64
	// late is set if values had been acknowledged that no neighbour had vouched for.
	late bool
}

func (n *node) ownNext() uint64 {
	_, next := n.store.Range(n.view.Self)
	return next
}

func (n *node) meetNeighbours() {
	b := &n.publisher.numbering
	if b.meetings == nil {
		b.meetings, b.first, b.unused = make([]meeting, len(n.ports)), n.ownNext(), n.store.Unused()
	}
	if b.met == len(b.meetings) {
		return
	}
	next, unvouched := n.ownNext(), b.met == 0 || b.overridden
	sent := next
	if b.met == 0 {
		sent = b.first // nothing has left yet
	}
	for q := range b.meetings {
		heard, intact := n.core.Heard(q)
		if !heard || b.meetings[q].over {
			continue
		}
		b.meetings[q] = meeting{over: true, lost: !intact, late: unvouched && next > b.first}
		if b.met++; b.met == len(b.meetings) {
			b.allMet = time.Now()
		}
		if _, claim := n.core.Claim(q, n.view.Self); claim > sent && !b.unused && !n.store.Wiped() {
			b.meetings[q].ahead = claim
			if doubt := n.doubt(); doubt != "" && (n.halted() || next > b.first) {
				log.Error(doubt)
			}
		}
	}
}

// numbered reports whether the node knows its next seq, and may use it now.
func (n *node) numbered() bool {
	b := &n.publisher.numbering
	met := b.unused || b.met >= min(len(b.meetings), 2) || time.Since(n.started) > meetGrace
	return met && !n.store.Wiped() && !n.halted()
}

// halted reports that two neighbours, when met, held the node's next seq.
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

// resumeIfSafe finds a source whose store was wiped a seq that it cannot have
// used. A neighbour that was lost beside it can only have been overridden
// since, and so knows no more than it did.
func (n *node) resumeIfSafe() error {
	b := &n.publisher.numbering
	if b.met < len(b.meetings) || slices.ContainsFunc(b.meetings, func(m meeting) bool { return m.lost }) {
		return nil
	}
	if seq, known := n.core.ResumePoint(time.Since(b.allMet) > catchUpGrace); known {
		return n.resumeAt(seq)
	}
	return nil
}

func (n *node) resumeAt(seq uint64) (err error) {
	b := &n.publisher.numbering
	if n.store.Wiped() || seq > n.ownNext() {
		if seq, err = n.store.Resume(seq); err != nil {
			return err
		}
		n.core.Resume(seq)
		n.publisher.noteDisk(nil, nil)
		b.resumed = time.Now()
		log.Warn(resumedText(seq))
	}
	b.first, b.unused = seq, false
	for q := range b.meetings {
		b.meetings[q].ahead = 0
	}
	return nil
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
			at = n.furthestClaim() + blindLeap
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

func (n *node) furthestClaim() uint64 {
	claims := []uint64{n.ownNext(), n.ownNext()}
	for q := range n.ports {
		_, claim := n.core.Claim(q, n.view.Self)
		claims = append(claims, claim)
	}
	slices.Sort(claims)
	highest, runnerUp := claims[len(claims)-1], claims[len(claims)-2]
	if highest-runnerUp > maxBelieved {
		return runnerUp
	}
	return highest
}

// numberingWarning says why the node waits, or what is amiss with its seqs.
func (n *node) numberingWarning() string {
	b := &n.publisher.numbering
	switch doubt := n.doubt(); {
	case n.store.Wiped():
		return fmt.Sprintf("this node's store was gone or out of date, so publishing waits until it knows which seqs it has used: %s; "+
			"to go on without knowing, run %s", n.whyUnsure(), n.resumeCommand())
	case doubt != "":
		return doubt
	case n.core.Stale():
		return n.fooledText()
	case n.ownNext() == b.first && time.Since(b.resumed) < resumedNotice:
		return resumedText(b.first)
	}
	return ""
}

// receiptWarning is the same for batch after batch, so that it is shown once.
func (n *node) receiptWarning(first uint64) string {
	b := &n.publisher.numbering
	switch links, end := b.disputed(); {
	case first >= b.first && first < end:
		return fmt.Sprintf("this value is in doubt, as %s: see `zonecast status`", n.dispute(links, end))
	case n.core.Stale():
		return n.fooledText()
	case first == b.first && !b.resumed.IsZero():
		return resumedText(first)
	}
	return ""
}

func (n *node) whyUnsure() string {
	var absent, lost []int
	for q, m := range n.publisher.numbering.meetings {
		if heard, intact := n.core.Heard(q); m.lost || (heard && !intact) {
			lost = append(lost, q)
		} else if !heard {
			absent = append(absent, q)
		}
	}
	switch {
	case len(lost) > 0:
		return fmt.Sprintf("the data of %s was lost too", n.nameLinks(lost))
	case len(absent) > 0:
		return fmt.Sprintf("it has yet to hear from %s, which may hold more than the others", n.nameLinks(absent))
	}
	return "its neighbours' claims are far apart"
}

func (n *node) doubt() string {
	links, end := n.publisher.numbering.disputed()
	if len(links) == 0 {
		return ""
	}
	parts := []string{n.dispute(links, end) + ", so its data may be stale"}
	if acknowledged := n.acknowledgedInDoubt(); acknowledged != "" {
		parts = append(parts, acknowledged)
	}
	if n.halted() {
		parts = append(parts, "it publishes nothing meanwhile")
	}
	return strings.Join(parts, "; ") + "; to number on past them, run " + n.resumeCommand()
}

func (n *node) dispute(links []int, end uint64) string {
	return fmt.Sprintf("by the word of %s, this node had already used seqs up to #%d", n.nameLinks(links), end-1)
}

func (n *node) acknowledgedInDoubt() string {
	b := &n.publisher.numbering
	_, end := b.disputed()
	if end = min(end, n.ownNext()); end <= b.first {
		return ""
	}
	return fmt.Sprintf("the values acknowledged as #%d to #%d are in doubt, as they may reach nobody: publish them again", b.first, end-1)
}

func (n *node) fooledText() string {
	return "two neighbours hold values in this node's name that it never published: liars have fooled them, as `zonecast audit` will show, " +
		"unless its whole folder is an old copy, in which case what it publishes is in doubt until you run " + n.resumeCommand()
}

func resumedText(seq uint64) string {
	return fmt.Sprintf("this node had lost count of its values, so its numbering resumes at %d: subscribers see a gap", seq)
}

func (n *node) resumeCommand() string { return "`zonecast resume --node " + n.settings.Name + "`" }

func (n *node) nameLinks(links []int) string {
	names := make([]string, len(links))
	for i, q := range links {
		names[i] = n.names.Name(n.view.Neighbours[q])
	}
	return strings.Join(names, " and ")
}
