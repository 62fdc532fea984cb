package store

import (
	"slices"
	"sort"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/zones"
)

// A floor says what a node still offers its neighbours. What it holds for its subscribers
// goes only when a history of newer values has displaced it, however far the seqs have jumped.

// maxRuns bounds the jumps that one source's values are kept across, as each costs a file.
func maxRuns(history int) int { return min(max(history/128, 3), 512) }

// A run is the values with the seqs in [from, to).
type run struct{ from, to uint64 }

// Keeping says how many values of each source are held.
type Keeping struct {
	History int
	// Stride is the step in which older ones go.
	Stride int
}

func (st *stream) raiseFloor(floor uint64) {
	if st.floor = max(st.floor, floor); floor > st.next {
		st.jumpTo(floor)
	}
}

func (st *stream) jumpTo(seq uint64) {
	if st.base < st.next {
		st.earlier = append(st.earlier, run{st.base, st.next})
	}
	st.base, st.next, st.jumped = seq, seq, seq
}

// runsFrom is the earlier runs that end after a seq.
func (st *stream) runsFrom(seq uint64) []run {
	if seq >= st.base {
		return nil
	}
	return st.earlier[sort.Search(len(st.earlier), func(i int) bool { return seq < st.earlier[i].to }):]
}

// heldFrom is the first seq from some seq on that is held, or has yet to come.
func (st *stream) heldFrom(seq uint64) uint64 {
	if runs := st.runsFrom(seq); len(runs) > 0 {
		return max(seq, runs[0].from)
	}
	return max(seq, st.base)
}

// countFrom counts the values that are held from a seq on.
func (st *stream) countFrom(seq uint64) uint64 {
	count := st.next - min(max(seq, st.base), st.next)
	for _, r := range st.runsFrom(seq) {
		count += r.to - max(seq, r.from)
	}
	return count
}

// displace lets go of the values that are below the floor, and have a history after them.
func (st *stream) displace(k Keeping) {
	history, stride := uint64(k.History), uint64(k.Stride)
	for len(st.earlier) > maxRuns(k.History) || len(st.earlier) > 0 && st.countFrom(st.earlier[0].to) >= history {
		st.earlier = slices.Delete(st.earlier, 0, 1)
	}
	from := &st.base
	if len(st.earlier) > 0 {
		from = &st.earlier[0].from
	}
	if count := st.countFrom(*from); count > history {
		*from = max(*from, min((*from+count-history)/stride*stride, st.floor))
	}
}

// HeldFrom returns the first seq from some seq on whose value is held, or else the source's next.
func (s *Store) HeldFrom(source zones.Node, seq uint64) uint64 {
	if st := s.streams[source]; st != nil {
		return st.heldFrom(seq)
	}
	return seq
}

// HeldBelow returns the last seq below another whose value is held, or 0.
func (s *Store) HeldBelow(source zones.Node, seq uint64) uint64 {
	if st := s.streams[source]; st != nil {
		for _, r := range slices.Backward(append(slices.Clip(st.earlier), run{st.base, st.next})) {
			if last := min(seq, r.to) - 1; last >= r.from && seq > 0 {
				return last
			}
		}
	}
	return 0
}

// Event is what a subscriber gets at a seq below the source's next: the value, valid until
// the next call, or else the gap up to the next that is held. It names no source or epoch.
func (s *Store) Event(source zones.Node, seq uint64) (client.Event, error) {
	if held := s.HeldFrom(source, seq); held > seq {
		gap := &client.Gap{From: seq, To: held - 1}
		if most, leap := protocol.ValuesIn(held - seq); leap {
			gap.Leap, gap.AtMost = true, most
		}
		return client.Event{Gap: gap}, nil
	}
	value, readable := s.Value(source, seq)
	if !readable {
		return client.Event{}, s.Damage()
	}
	return client.Event{Seq: seq, Value: value}, nil
}
