package daemon

import (
	"fmt"
	"strings"
	"time"
)

// resumedNotice is how long a source that publishes nothing says that it has resumed.
const resumedNotice = time.Minute

// numberingWarning says why the node waits, or what is amiss with its seqs.
func (n *node) numberingWarning() string {
	b, o := &n.publisher.numbering, n.publisher.overtaken
	switch doubt := n.doubt(); {
	case n.store.Wiped():
		return fmt.Sprintf("this node's store was gone or out of date, so publishing waits until it knows which seqs it has used: %s; "+
			"to go on without knowing, run %s", n.whyUnsure(), n.resumeCommand())
	case doubt != "":
		return doubt
	case n.core.Stale():
		return n.fooledText()
	case time.Since(o.at) < overtakenWarning && o.to > b.first:
		return overtakenText + inDoubt(o.from, o.to)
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
	case n.publisher.overtaken.holds(first):
		return "this value is in doubt, as two neighbours already had another under its seq: see `zonecast status`"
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
		} else if !heard && !n.core.Excused(q) {
			absent = append(absent, q)
		}
	}
	switch {
	case len(lost) > 0:
		return fmt.Sprintf("the data of %s was lost too", n.nameLinks(lost))
	case len(absent) > 0:
		return fmt.Sprintf("it has yet to hear from %s, which may hold more than the others", n.nameLinks(absent))
	}
	if n.mayYetAgree() {
		return "its neighbours have yet to agree"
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
	return inDoubt(b.first, end)
}

func inDoubt(first, end uint64) string {
	return fmt.Sprintf("the values acknowledged as #%d to #%d are in doubt, as they may reach nobody: publish them again", first, end-1)
}

func (n *node) fooledText() string {
	return "two neighbours hold values in this node's name that it never published: liars have fooled them, as `zonecast audit` will show, " +
		"unless its whole folder is an old copy, in which case what it publishes is in doubt until you run " + n.resumeCommand()
}

func resumedText(seq uint64) string {
	return fmt.Sprintf("this node had lost count of its values, so its numbering resumes at %d: subscribers see a gap, and other nodes keep its earlier values unless they run an older release", seq)
}

func continuedText(seq uint64) string {
	if seq == 1 {
		return "this node had lost its store, and its neighbours agree that it had published nothing"
	}
	return fmt.Sprintf("this node had lost count of its values, and its neighbours agree that it goes on from %d: read its earlier values at any other node", seq)
}

func (n *node) resumeCommand() string { return "`zonecast resume --node " + n.settings.Name + "`" }

func (n *node) nameLinks(links []int) string {
	names := make([]string, len(links))
	for i, q := range links {
		names[i] = n.names.Name(n.view.Neighbours[q])
	}
	return strings.Join(names, " and ")
}
