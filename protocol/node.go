package protocol

import (
	"iter"
	"time"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// An Endpoint is what stands at a node's end of its links. [Node] is the
// correct one. A link is named by its neighbour's index in the node's view.
type Endpoint interface {
	// Open starts a new conversation on a link, ending any earlier one.
	Open(link int)
	// Close ends the conversation.
	Close(link int)
	// Listening reports whether the link should be read.
	Listening(link int) bool
	// Receive takes a frame's body. After an error the link must be closed.
	Receive(link int, body []byte) error
	// Send builds the link's next frame in buf; no bytes means that there is
	// nothing to say. After an error the link must be closed.
	Send(link int, buf []byte) ([]byte, error)
	// Tick tells the time, as measured from any fixed start. It is due after
	// the frames at hand have been received, and before Send.
	Tick(now time.Duration)
	// Wake says when Tick and Send are next due, if nothing happens before.
	Wake() (at time.Duration, due bool)
}

// A Log keeps what a node has accepted, from each source's floor on. With
// next, it is the paper's Acc.
type Log interface {
	// Sources lists those that have left their first state.
	Sources() iter.Seq[zones.Node]
	// Range returns the first seq on offer and the first not yet accepted.
	// Both start at 1.
	Range(source zones.Node) (floor, next uint64)
	// Append adds the source's next value, which it must copy.
	Append(source zones.Node, value []byte)
	// RaiseFloor stops offering the values below floor, and raises next to it.
	RaiseFloor(source zones.Node, floor uint64)
	// Value returns an accepted value, valid until the next call of any
	// method, or false if it cannot be read.
	Value(source zones.Node, seq uint64) ([]byte, bool)
}

// A Node is one correct participant. It is not safe for concurrent use.
type Node struct {
	view       zones.View
	limits     Limits
	guaranteed window
	log        Log
	links      []link
	lanes      int
	now        time.Duration

	streams map[zones.Node]*stream
	inOrder []*stream // as first used, so that runs are repeatable
	recent  *stream   // records come in runs from one source
	touched []*stream // changed since the links were last told

	pace     pace
	credit   credit
	healing  healing
	cuts     [][]cut // by border; nil while there is none
	detours  detours
	review   review
	observer func(Incident)
	sent     Counts
	skipped  Skips
	gapped   []*stream // those with an open gap, the oldest first
	// continued is where this source last went on with no gap.
	continued uint64
	withheld  bool
	ownUnsent uint64 // the first of its own seqs that it has sent to nobody

	// These are kept only to be used again.
	spare           []*block
	scratch, unsent laneSet
	floors          []*stream // those with floorInFrame
	writer          wire.Writer
}

// Counts says how much a node has sent.
type Counts struct {
	Values, Auths, Haves, Floors, Frames, Bytes uint64
	// Controls is the records about windows, cuts, detours and lost logs.
	Controls uint64
}

// New returns a node that carries on from what its log holds.
func New(view zones.View, limits Limits, log Log) *Node {
	n := &Node{view: view, limits: limits, log: log, lanes: len(view.MyCtr), streams: map[zones.Node]*stream{}, pace: newPace(limits)}
	n.guaranteed = limits.guaranteed()
	n.sizeSets()
	for _, neighbour := range view.Neighbours {
		n.links = append(n.links, n.newLink(neighbour))
	}
	for source := range log.Sources() {
		n.trimHistory(n.stream(source)) // a crash may have lost the last rise
	}
	_, n.ownUnsent = log.Range(view.Self)
	return n
}

// sizeSets follows a change in the number of lanes.
func (n *Node) sizeSets() {
	if len(n.scratch) != wordsFor(n.lanes) {
		n.scratch, n.unsent, n.spare = n.noLanes(), n.noLanes(), nil
	}
}

// Sent returns the totals since New.
func (n *Node) Sent() Counts { return n.sent }
