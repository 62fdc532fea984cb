package watch

import (
	"slices"
	"time"

	"github.com/zonecast/zonecast/zones"
)

const (
	// longestWave is how long stragglers are waited for.
	longestWave = 2 * time.Second
	unreached   = -1
)

// A wave is how one value spread. That is too quick to see as it happens, so
// the page is given the times, and plays them slowly.
type wave struct {
	Seq uint64 `json:"seq"`
	// Micros says for each node how long after the source it reported the value.
	Micros []int64 `json:"micros"`
	start  time.Time
}

// waves times one value at a time, and skips those that come meanwhile.
type waves struct {
	newest     *arrival
	open, done *wave
}

func (w *waves) offer(s arrival) { w.newest = &s }

// begin comes before each round of judging, and so before any claim to the
// newest value is settled.
func (w *waves) begin(nodes int, source zones.Node) {
	if w.open == nil && w.newest != nil {
		w.open = &wave{w.newest.seq, slices.Repeat([]int64{unreached}, nodes), w.newest.at}
		w.open.Micros[source] = 0
	}
	w.newest = nil
}

func (w *waves) reach(node zones.Node, s arrival) {
	if w.open != nil && s.seq == w.open.Seq {
		w.open.Micros[node] = max(s.at.Sub(w.open.start).Microseconds(), 0)
	}
}

// finish closes the open wave once no more arrivals are to be expected.
func (w *waves) finish(states []state, now time.Time) {
	if w.open == nil {
		return
	}
	for node, s := range states {
		if (s == current || s == behind) && w.open.Micros[node] == unreached && now.Sub(w.open.start) < longestWave {
			return
		}
	}
	for node, s := range states {
		if s == byzantine { // its word counts for nothing
			w.open.Micros[node] = unreached
		}
	}
	w.open, w.done = nil, w.open
}
