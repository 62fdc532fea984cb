package protocol

import (
	"cmp"
	"fmt"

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
	// Window and WindowBytes are the fixed window: how far a neighbour without
	// [wire.Credit] may send ahead in one source's name. They also set the
	// memory that other neighbours' windows share. Window is at most half of History, and WindowBytes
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
		{"window", l.Window, 2, min(l.History/2, mostSlots)},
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

// largestBatch bounds one write to the disk.
const largestBatch = 4096

// Guaranteed is the window that every source has on a link with [wire.Credit],
// whatever the others do. The other half of the fixed window goes to a pool.
func (l Limits) Guaranteed() (slots, bytes int) {
	return max((l.Window+1)/2, 2), max(l.WindowBytes/2, 2*l.MaxValue)
}

func (l Limits) guaranteed() window {
	slots, bytes := l.Guaranteed()
	return window{slots, bytes, 1}
}

// mostSlots bounds any window, fixed or granted.
const mostSlots = 4096

func (l Limits) largestWindow() window {
	slots := min(l.History/2, mostSlots)
	return window{slots, slots * l.MaxValue, slots}
}

// WithDefaults fills in the limits that are zero, as `zonecast init` would for
// a topology.
func (l Limits) WithDefaults(t zones.Topology) Limits {
	const maxValue, rate, disk = 4 << 10, 2000, 16 << 30
	l.MaxValue, l.Rate = cmp.Or(l.MaxValue, maxValue), cmp.Or(l.Rate, rate)
	fitting := disk / int64(t.Nodes()) / int64(l.MaxValue)
	l.History = cmp.Or(l.History, int(min(max(fitting, 1<<10), 1<<16)))
	sized := l.WithWindow(Busiest(t))
	l.Window, l.WindowBytes = cmp.Or(l.Window, sized.Window), cmp.Or(l.WindowBytes, sized.WindowBytes)
	return l
}

// Busiest returns the view of the node whose slots can grow largest.
func Busiest(t zones.Topology) zones.View {
	if lattice, ok := t.(*zones.Lattice); ok {
		centre, _ := lattice.At(lattice.Size().Rows/2, lattice.Size().Columns/2)
		return zones.ViewOf(lattice, centre)
	}
	var busiest zones.View
	for node, most := zones.Node(0), 0; int(node) < t.Nodes(); node++ {
		view := zones.ViewOf(t, node)
		if slot := slotAllowance(view); slot > most {
			busiest, most = view, slot
		}
	}
	return busiest
}
