package protocol

import (
	"slices"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// A link is the conversation with one neighbour.
type link struct {
	neighbour zones.Node
	shared    laneSet // the borders that hold both ends
	borders   []int   // those, as the wire numbers them
	detours   []linkDetour
	carried   laneSet // what a value over this link authorises
	wanted    laneSet // what the neighbour is to be sent
	numbering

	open       bool
	greeted    wire.Features // for the next conversation
	features   wire.Features // those that both ends have, and whether it is Wiped
	heardReady bool
	saidReady  bool
	wantsDue   bool
	unnamed    int       // streams at the head of due that Ready must wait for
	due        []*stream // those that may have something to say, each once

	lent    int  // the cost of the windows granted, above those guaranteed
	short   bool // a grant waits for another's return
	tracked int  // the length of all its rings of sizes
}

func (n *Node) newLink(neighbour zones.Node) link {
	l := link{neighbour: neighbour, shared: n.bordersWhere(func(z zones.Zone) bool { return z.OnBorder(neighbour) })}
	l.borders, l.wanted = slices.Collect(l.shared.all()), slices.Clone(l.shared)
	n.layLink(&l)
	return l
}

// layLink follows a change in the node's lanes.
func (n *Node) layLink(l *link) {
	lanes := slices.Clone(l.borders)
	for _, ld := range l.detours {
		lanes = append(lanes, n.detours.all[ld.detour].lane)
	}
	l.numbering = newNumbering(lanes, n.lanes)
	l.wanted, l.carried = l.wanted.widened(wordsFor(n.lanes)), n.noLanes()
	for _, lane := range lanes {
		if lane != noLane {
			l.carried.add(lane)
		}
	}
	n.detours.addJoined(l.carried)
}

// Features returns what the node's hello should name. Call [Node.Heal] first.
func (n *Node) Features() wire.Features {
	if n.healing.on() {
		return wire.Credit | wire.Detours
	}
	return wire.Credit
}

// Greet says what a neighbour's hello named, for the conversation that the
// next Open starts. Without it, a link speaks version 1 alone.
func (n *Node) Greet(q int, theirs wire.Features) {
	if theirs&wire.Credit == 0 {
		theirs &^= wire.Detours
	}
	n.links[q].greeted = theirs & (n.Features() | wire.Wiped)
}

// Agreed returns the features in use on a link.
func (n *Node) Agreed(q int) wire.Features { return n.links[q].features & n.Features() }

// Open implements [Endpoint]. The neighbour may have restarted, so all that
// was known of it is forgotten. Restart, partition and late start are this
// one case.
func (n *Node) Open(q int) {
	l := &n.links[q]
	l.features, l.greeted = l.greeted, 0
	l.open, l.heardReady, l.saidReady, l.wantsDue = true, false, false, true
	n.forget(q)
	n.noteReturn()
	n.linkUp(q)
}

func (n *Node) forget(q int) {
	l := &n.links[q]
	l.due, l.unnamed = nil, len(n.inOrder)
	l.lent, l.short, l.tracked = 0, false, 0
	l.wanted = l.shared.widened(len(l.wanted))
	l.forgetLast()
	n.forgetWants(l)
	for _, st := range n.inOrder {
		st.dropOffers(q)
		st.forgetKnown(q)
		st.peers[q] = newPeer(st.peers[q].guards, n.firstWindow(l))
		n.dropBeyondWindows(st)
		n.oweAll(st, q)
	}
}

// Close implements [Endpoint].
func (n *Node) Close(q int) {
	if l := &n.links[q]; l.open {
		l.open = false
		n.forgetWants(l)
		n.linkDown(q)
	}
}

// Listening implements [Endpoint]. A correct node always reads.
func (n *Node) Listening(int) bool { return true }

func (n *Node) schedule(st *stream, q int) {
	if l, p := &n.links[q], &st.peers[q]; l.open && !p.due {
		l.due, p.due = append(l.due, st), true
	}
}
