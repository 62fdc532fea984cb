package protocol

// A lane is tainted for a source once it has authorised a value that lost. Then
// a liar or a fooled node can reach it, or this node is fooled itself. Either
// way the lane could have authorised anything, so it costs no safety to take it
// as doing so. A slot does that when it has no room for the lane's tickets.
// Junk on a lane therefore takes room only until a value has been accepted.

// taintRivals is for the claims that lose slot next to the accepted one.
func (n *Node) taintRivals(st *stream, accepted *claim) {
	s := st.slot(st.next)
	if (s.first.other == nil && s.aside == nil) || !n.healing.on() {
		return
	}
	if len(st.tainted) < s.words() {
		st.tainted = st.tainted.widened(s.words())
	}
	var fresh uint64
	for i, spoken := range s.spoken() {
		rivals := spoken &^ accepted.lanes[i]
		fresh |= rivals &^ st.tainted[i]
		st.tainted[i] |= rivals
	}
	if fresh != 0 {
		for q := range st.peers {
			st.peers[q].retryBelow = st.peers[q].deferred.to
		}
	}
}

// makeRoom lets the tainted lanes of a slot, and those just heard, authorise any
// value. That frees the claims which have no other lanes.
func (n *Node) makeRoom(st *stream, s *slot, seq uint64, heard laneSet) {
	clear(n.scratch)
	for i, tainted := range st.tainted {
		n.scratch[i] = (s.spoken()[i] | heard[i]) & tainted
	}
	st.authorise(s, seq, nil, n.detours.addJoined(n.scratch))
}
