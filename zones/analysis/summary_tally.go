package analysis

import (
	"math/bits"
	"sync"

	"github.com/zonecast/zonecast/zones"
)

// A tally gathers the outcomes of all sources, from several goroutines.
type tally struct {
	correct  int
	unserved []bitset // by source

	mu                             sync.Mutex
	exposed, fooled, starved, lost bitset
}

func newTally(nodes, correct int) *tally {
	return &tally{
		correct: correct, unserved: make([]bitset, nodes),
		exposed: newBitset(nodes), fooled: newBitset(nodes), starved: newBitset(nodes), lost: newBitset(nodes),
	}
}

func (t *tally) add(source zones.Node, o Outcome) {
	t.unserved[source] = newBitset(len(t.unserved))
	t.unserved[source].add(o.Unserved...)
	t.mu.Lock()
	defer t.mu.Unlock()
	if 2*len(o.Unserved) > t.correct-1 {
		t.exposed.add(source)
		return
	}
	t.fooled.add(o.Fooled...)
	t.starved.add(o.Starved...)
	t.lost.add(o.Unserved...)
}

func (t *tally) summary() Summary {
	broken := 0
	var nodes []zones.Node
	for source, unserved := range t.unserved {
		nodes = unserved.appendTo(nodes[:0])
		for _, n := range nodes {
			if int(n) > source || !t.unserved[n].has(zones.Node(source)) { // or it has been counted
				broken++
			}
		}
	}
	return Summary{
		Correct: t.correct, Reliable: 1 - float64(broken)/float64(max(1, pairsAmong(t.correct))), Exposed: t.exposed.appendTo(nil),
		Outcome: Outcome{t.fooled.appendTo(nil), t.starved.appendTo(nil), t.lost.appendTo(nil)},
	}
}

func pairsAmong(nodes int) int { return nodes * (nodes - 1) / 2 }

// A bitset has a bit for each node.
type bitset []uint64

func newBitset(nodes int) bitset { return make(bitset, nodes/64+1) }

func (b bitset) add(nodes ...zones.Node) {
	for _, n := range nodes {
		b[n>>6] |= 1 << (n & 63)
	}
}

func (b bitset) has(n zones.Node) bool { return b[n>>6]>>(n&63)&1 != 0 }

func (b bitset) appendTo(nodes []zones.Node) []zones.Node {
	for i, word := range b {
		for ; word != 0; word &= word - 1 {
			nodes = append(nodes, zones.Node(64*i+bits.TrailingZeros64(word)))
		}
	}
	return nodes
}
