package protocol

import "github.com/zonecast/zonecast/wire"

// A source that cannot be sure of its next seq leaps past the highest that it is told
// of, by exactly [wire.Leap]. No source publishes that many values, so a node can tell
// from a gap's length alone how many of its seqs may have stood for one. The length passes
// the zones as any floor does, so a liar can split a gap but never shorten it.

// maxClaimed is how far one neighbour's word alone can move a source's numbering.
// To believe a lie of that size costs only a false doubt.
const maxClaimed = 1 << 19

// BlindMargin is added to a leap that is not known to be past all that the neighbours hold.
const BlindMargin = 1_000_000_000

// ValuesIn returns the most values that a gap of so many seqs stands for, and whether it spans a leap.
func ValuesIn(seqs uint64) (most uint64, leap bool) {
	leaps := (seqs + maxClaimed) / wire.Leap // as a node may have had more than the source was told of
	return seqs - min(seqs, leaps*wire.Leap), leaps > 0
}

// LeapPoint is where a source that has lost its log can number on without using a
// seq twice, though one neighbour lies. It has used at least the seqs below reached.
//
// By [Node.Room], two neighbours were within half a history of the source. One
// may be the liar, and the other may be any of the rest, so it is known only once all
// have been heard and are intact, and the highest claim is the one to go by.
//
// A claim that is absurdly far beyond the others would use up the seqs. It is
// taken for the lie if two others stand against it, and the caller has been
// patient enough for a correct neighbour to catch up with the mesh. It may still be
// an earlier leap that only one heard of, so the source leaps twice, and leaves a doubt.
func (n *Node) LeapPoint(reached uint64, patient bool) (seq uint64, known bool) {
	claimed, doubted, known := n.claimed(patient)
	if doubted {
		claimed += wire.Leap + BlindMargin
	}
	if seq = max(claimed, reached); seq > wire.MaxSeq/4 { // the leaps are used up
		return seq + uint64(n.limits.History), known
	}
	return seq + wire.Leap, known
}

// ResumePoint is the lowest seq that is as safe as a [Node.LeapPoint].
//
// Deprecated: other nodes count the seqs that it passes over as lost values.
func (n *Node) ResumePoint(patient bool) (seq uint64, known bool) {
	if claimed, _, known := n.claimed(patient); known {
		return claimed + uint64(n.limits.History), true
	}
	return 0, false
}

func (n *Node) claimed(patient bool) (next uint64, doubted, known bool) {
	next, runnerUp := n.leadingClaims()
	if doubted = next-runnerUp > maxClaimed; doubted {
		next = runnerUp
	}
	known = next <= wire.MaxSeq/2 && (!doubted || patient && len(n.links) > 2) // no source gets that far, so more than one has lied
	for q := range n.links {
		_, intact := n.Heard(q)
		known = known && (intact || n.Excused(q))
	}
	return next, doubted, known
}

// Excused reports that a source which has lost its disk need not hear from a neighbour: the only one
// that is evicted, beside two others. It stands for the one liar, whose word would count for nothing.
func (n *Node) Excused(link int) bool { return n.healing.evicted == 1<<link && len(n.links) > 2 }

// Resume moves this source's floor and numbering to a [Node.LeapPoint].
func (n *Node) Resume(seq uint64) { n.raiseFloor(n.stream(n.view.Self), seq) }
