package protocol

import (
	"slices"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// A link is the conversation with one neighbour.
type link struct {
	neighbour zones.Node
	inCore    laneSet // the zones that have it in their core
	shared    laneSet // the borders that hold both ends
	borders   []int   // those, as the wire numbers them
	detours   []*linkDetour
	carried   laneSet // what a value over this link authorises
	wanted    laneSet // what the neighbour is to be sent
	laneBits
	widened, everWidened laneSet // the borders that walk round the link

	open              bool
	greeted           wire.Features // for the next conversation
	features          wire.Features // those that both ends have, and whether it is Wiped
	heardReady        bool
	saidReady         bool
	cutsDue, wantsDue bool      // there may be new ones for it
	unnamed           int       // streams at the head of due that Ready must wait for
	due               []*stream // those that may have something to say, each once

	lent     int  // the cost of the windows granted, above those guaranteed
	short    bool // a grant waits for another's return
	tracked  int  // the length of all its rings of sizes
	wentBack bool // it has had Credit and then not, and is lent nothing more

	allowances [repeats]allowance
	resumption resumption
}

func (n *Node) newLink(neighbour zones.Node) link {
	l := link{neighbour: neighbour, shared: n.bordersWhere(func(z int) bool { return n.view.MyCtr[z].OnBorder(neighbour) })}
	l.inCore = n.bordersWhere(func(z int) bool { return n.view.MyCtr[z].InCore(neighbour) })
	l.borders, l.wanted, l.widened, l.everWidened = slices.Collect(l.shared.all()), slices.Clone(l.shared), n.noLanes(), n.noLanes()
	n.layLink(&l)
	return l
}

// layLink follows a change in the node's lanes.
func (n *Node) layLink(l *link) {
	lanes := slices.Clone(l.borders)
	for _, ld := range l.detours {
		lanes = append(lanes, ld.lane)
	}
	l.laneBits = newLaneBits(lanes, n.lanes)
	l.shared, l.wanted, l.carried = l.shared.resized(n.lanes), l.wanted.resized(n.lanes), n.noLanes()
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
		return wire.Credit | wire.Resumes | wire.Detours | wire.Cuts
	}
	return wire.Credit | wire.Resumes
}

// Greet says what a neighbour's hello named, for the conversation that the
// next Open starts. Without it, a link speaks version 1 alone.
func (n *Node) Greet(q int, theirs wire.Features) {
	if theirs&wire.Credit == 0 {
		theirs &^= wire.Detours
	}
	if theirs&wire.Detours == 0 {
		theirs &^= wire.Cuts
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
	if l.features&^l.greeted&wire.Credit != 0 && !l.wentBack {
		// What it left in lent slots must not come on top of its fixed windows.
		l.wentBack = true
		for _, st := range n.credit.borrowers {
			n.setWindow(st, n.guaranteed)
		}
	}
	l.features, l.greeted = l.greeted, 0
	l.open, l.heardReady, l.saidReady = true, false, false
	n.forget(q)
	n.noteReturn()
	n.linkUp(q)
}

func (n *Node) forget(q int) {
	l := &n.links[q]
	l.due, l.unnamed = nil, len(n.inOrder)
	l.lent, l.short, l.tracked, l.allowances = 0, false, 0, [repeats]allowance{}
	l.resumption = resumption{level: l.resumption.level}
	copy(l.wanted, l.shared)
	l.forgetLast()
	n.forgetTalk(q)
	for _, st := range n.inOrder {
		st.dropOffers(q)
		st.peers[q] = newPeer(st.peers[q].guards, n.firstWindow(l))
		n.dropBeyondWindows(st)
		for _, s := range st.slots(st.open()) {
			s.repeated.remove(q)
			clear(s.known(q))
		}
		for lane := range st.figures {
			n.owedFigures(&st.peers[q]).add(lane)
		}
	}
	n.oweAll(q)
}

// forgetTalk ends a link's wants and reports, which hold only while it is open.
func (n *Node) forgetTalk(q int) {
	for _, ld := range n.links[q].detours {
		ld.theirs, ld.told = want{}, want{}
	}
	for _, cuts := range n.cuts {
		for _, c := range cuts {
			c.heard[q], c.told[q] = 0, 0
		}
	}
	n.review.due, n.detours.stale = n.healing.on(), true
}

// Close implements [Endpoint].
func (n *Node) Close(q int) {
	if l := &n.links[q]; l.open {
		l.open = false
		n.forgetTalk(q)
		for _, st := range n.credit.borrowers { // so that it keeps no lent slot in being
			st.peers[q].granted, st.peers[q].told = n.firstWindow(l), n.firstWindow(l)
		}
		n.healing.up.remove(q)
		n.timeLinks(0)
	}
}

// Listening implements [Endpoint]. A correct node always reads.
func (n *Node) Listening(int) bool { return true }

func (n *Node) schedule(st *stream, q int) {
	if l, p := &n.links[q], &st.peers[q]; l.open && !p.due {
		l.due, p.due = append(l.due, st), true
	}
}
