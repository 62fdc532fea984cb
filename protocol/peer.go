package protocol

// A bearing is where a neighbour stands with respect to one source.
type bearing struct {
	// guards are the zones that have the neighbour in their core, and not
	// the source: what it sends must be authorised by each.
	guards zoneSet
	// routeIn and routeOut are the zones whose authorisation goes from it,
	// and to it, when nothing fails.
	routeIn, routeOut zoneSet
}

// A peer is what a node knows of one neighbour, for one source.
type peer struct {
	bearing

	next, floor         uint64 // as it claims
	toldNext, toldFloor uint64 // ours, as far as it knows

	// Our use of its window.
	unsent   uint64   // the first value not sent
	inFlight int      // the bytes of [next, unsent)
	sizes    []uint32 // a ring of those values' sizes

	// Its use of our window.
	held  int // bytes waiting in slots
	freed int // bytes that have left them since it last learnt our next

	due         bool
	owed        span // the slots that may hold authorisations that it lacks
	owedFigures zoneSet
}

func newPeer(b bearing) peer {
	return peer{bearing: b, next: 1, floor: 1, toldNext: 1, toldFloor: 1, unsent: 1}
}

// reach notes that the neighbour has accepted all below next, which gives
// their room in its window back.
func (p *peer) reach(next uint64) {
	for seq := p.next; seq < min(next, p.unsent) && p.inFlight > 0; seq++ {
		size := p.size(seq)
		p.inFlight, *size = p.inFlight-int(*size), 0
	}
	p.next = max(p.next, next)
	p.unsent = max(p.unsent, p.next)
}

func (p *peer) size(seq uint64) *uint32 { return &p.sizes[seq&uint64(len(p.sizes)-1)] }

func (p *peer) launch(seq uint64, size int, window uint64) {
	if p.sizes == nil {
		p.sizes = make([]uint32, ringSize(window))
	}
	*p.size(seq) = uint32(size)
	p.unsent, p.inFlight = seq+1, p.inFlight+size
}
