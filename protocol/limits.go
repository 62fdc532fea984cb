package protocol

import (
	"fmt"
	"unsafe"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// Limits are the same at every node of a mesh.
type Limits struct {
	// MaxValue is the size of the largest value.
	MaxValue int
	// History is how many values of each source stay on offer.
	History int
	// Rate is how many values a second one source may publish.
	Rate int
	// Window and WindowBytes are how far one neighbour may send ahead in
	// one source's name. Window is at most half of History, and WindowBytes
	// holds two of the largest values, so that slot next always fits.
	Window, WindowBytes int
}

// Check refuses limits that the protocol cannot run with.
func (l Limits) Check() error {
	for _, s := range []struct {
		name                   string
		value, lowest, highest int
	}{
		{"history", l.History, 4, 1 << 24},
		{"max_value", l.MaxValue, 1, wire.MaxValue},
		{"rate", l.Rate, 1, 100_000_000},
		{"window", l.Window, 2, min(l.History/2, 4096)},
		{"window_bytes", l.WindowBytes, 2 * l.MaxValue, 1 << 28},
	} {
		if s.value < s.lowest || s.value > s.highest {
			return fmt.Errorf("%s is %d: it must be from %d to %d", s.name, s.value, s.lowest, s.highest)
		}
	}
	return nil
}

// Stride is the step in which accepting raises a floor.
func (l Limits) Stride() int { return max(l.History/16, 1) }

// MaxBatch is the most values for which a source is sure to get room at once:
// its lead is half the history, and its neighbours' reports lag by under half
// a window.
func (l Limits) MaxBatch() int { return min(max(l.History/4, 1), largestBatch) }

const (
	// pinBudget leaves the collector and the buffers room within the 64 MiB
	// that a hostile neighbour may cost.
	pinBudget = 40 << 20
	// Below minWindow, batches are too small to be worth the memory saved.
	minWindow = 10
	maxWindow = 256
	// largestBatch bounds one write to the disk.
	largestBatch = 4096
)

// WithWindow returns l with the largest window that keeps [Limits.Pinned]
// within budget at the node that has the most zones, or else the smallest.
func (l Limits) WithWindow(busiest zones.View) Limits {
	perSource, slot := pinBudget/busiest.Nodes, worstSlot(busiest)
	slots := (perSource - max(perSource/4, 2*l.MaxValue)) / slot
	l.Window = min(max(slots, minWindow), maxWindow, l.History/2)
	l.WindowBytes = max(min(perSource-l.Window*slot, l.Window*l.MaxValue), 2*l.MaxValue)
	return l
}

// Pinned is the most memory that one neighbour can make a node hold, by
// filling the window in every source's name at once.
func (l Limits) Pinned(view zones.View) int64 {
	return int64(view.Nodes) * int64(l.Window*worstSlot(view)+l.WindowBytes)
}

// worstSlot is the size of a slot in which a neighbour has authorised another
// value on each border that it shares.
func worstSlot(view zones.View) int {
	const rounding = 16 // what the allocator may add
	n := Node{view: view}
	set, shared := 8*len(n.noZones()), 0
	for _, neighbour := range view.Neighbours {
		shared = max(shared, len(n.newLink(neighbour).order))
	}
	return int(unsafe.Sizeof(slot{})) + (1+setsBeforeKnown+len(view.Neighbours))*set + 2*rounding +
		shared*(int(unsafe.Sizeof(claim{}))+set+rounding)
}
