package protocol

import (
	"math/bits"
	"time"
)

// A peer is what a node knows of one neighbour, for one source.
type peer struct {
	// guards are the zones that have the neighbour in their core, and not
	// the source: what it sends must be authorised by each.
	guards laneSet

	next, floor         uint64 // as it claims
	toldNext, toldFloor uint64 // ours, as far as it knows

	// Our use of its window.
	allowed   window
	unsent    uint64   // the first value not sent
	blocked   int      // that value's size, if it was found not to fit
	inFlight  int      // the bytes of [next, unsent)
	sizes     []uint32 // a ring of those values' sizes
	returnDue bool

	// Its use of our window.
	granted window
	told    window // smaller than granted until it has returned the rest
	held    int    // bytes waiting in slots
	freed   int    // bytes that have left them since it last learnt our next
	left    span   // the slots whose strays it must be asked for

	asked       span          // the slots that it wants again
	waits       [repeats]bool // for the link's allowances
	due         bool
	owed        span          // the slots that may hold authorisations that it lacks
	owedFigures laneSet       // it stays owed while the lane is not wanted
	figuresOver uint64        // our floor when we last sent any
	figuresAt   time.Duration // the next may go then
}

func newPeer(guards laneSet, first window) peer {
	return peer{guards: guards, next: 1, floor: 1, toldNext: 1, toldFloor: 1, unsent: 1, allowed: first, granted: first, told: first}
}

// reach notes that the neighbour has accepted all below next, which gives
// their room in its window back.
func (p *peer) reach(next uint64) {
	for seq := p.next; seq < min(next, p.unsent) && p.inFlight > 0; seq++ {
		size := p.size(seq)
		p.inFlight, *size = p.inFlight-int(*size), 0
	}
	if p.next = max(p.next, next); p.next > p.unsent {
		p.unsent, p.blocked = p.next, 0
	}
}

func (p *peer) size(seq uint64) *uint32 { return &p.sizes[seq&uint64(len(p.sizes)-1)] }

// maxTracked bounds the rings of one link, whatever its neighbour grants. Those
// of a correct one stay far below it.
const maxTracked = 1 << 18

// track makes room in the ring for seq. It reports false if the link has none.
func (p *peer) track(seq uint64, l *link, fixed int) bool {
	need := int(seq-p.next) + 1
	if need <= len(p.sizes) {
		return true
	}
	grown := ringSize(max(need, blockSize))
	if need > fixed && l.tracked+grown > maxTracked {
		return false
	}
	sizes := make([]uint32, grown)
	for sent := p.next; sent < p.unsent; sent++ {
		sizes[sent&uint64(grown-1)] = *p.size(sent)
	}
	p.sizes, l.tracked = sizes, l.tracked+grown-len(p.sizes)
	return true
}

func (p *peer) launch(seq uint64, size int) {
	*p.size(seq) = uint32(size)
	p.unsent, p.blocked, p.inFlight = seq+1, 0, p.inFlight+size
}

// ringSize is the power of two for a ring of so many entries.
func ringSize(entries int) int { return 1 << bits.Len(uint(entries-1)) }
