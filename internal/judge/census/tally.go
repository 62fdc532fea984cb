package census

import (
	"math/bits"

	"github.com/zonecast/zonecast/zones"
)

// A Tally counts the pairs among some nodes, as they are followed [Width] at a time, in order.
type Tally struct {
	heard []sources // by block of sources, and then by node
	nodes int
}

// Reset keeps the memory.
func (t *Tally) Reset() { t.heard, t.nodes = t.heard[:0], 0 }

// Add takes what [Taker.Follow] found for the next block.
func (t *Tally) Add(served []uint64, among []zones.Node) {
	t.nodes = len(among)
	for _, n := range among {
		t.heard = append(t.heard, served[n])
	}
}

// Reliable is the share of pairs in which each is served for the other.
func (t *Tally) Reliable() float64 {
	broken := 0
	for first := 0; first < t.nodes; first += Width {
		for p, heard := range t.heard[first/Width*t.nodes:][:t.nodes] {
			for missed := ^heard & firstFew(t.nodes-first); missed != 0; missed &= missed - 1 {
				if q := first + bits.TrailingZeros64(missed); q < p || t.heard[p/Width*t.nodes+q]>>(p%Width)&1 != 0 { // or it is counted at q
					broken++
				}
			}
		}
	}
	return 1 - float64(broken)/float64(max(1, t.nodes*(t.nodes-1)/2))
}
