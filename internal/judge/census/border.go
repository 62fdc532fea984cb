package census

import (
	"math/bits"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// A zone knows the links among the nodes of its border, by their places in it.
type zone struct {
	zones.Zone
	words int      // in a set of places
	links []uint64 // for each place, the set that is linked to it
	whole bool     // no one node parts the border
}

func (z *zone) lay(border []zones.Node, neighbours [][]zones.Node) {
	z.Border, z.words = border, (len(border)+63)/64
	z.links = make([]uint64, len(border)*z.words)
	for place, n := range border {
		other := 0
		for _, q := range neighbours[n] {
			for other < len(border) && border[other] < q {
				other++
			}
			if other < len(border) && border[other] == q {
				z.links[place*z.words+other/64] |= 1 << (other % 64)
			}
		}
	}
	z.whole = true
	for place := 0; place < len(border) && z.whole; place++ {
		z.whole = z.spans(1<<place, 0)
	}
}

// spans reports whether the border is sure to hold together without some places,
// whether or not some others take part. A border of over 64 nodes never is.
func (z *zone) spans(without, doubtful uint64) bool {
	if z.words != 1 {
		return false
	}
	wanted := (1<<len(z.Border) - 1) &^ without
	relays := wanted &^ doubtful
	reached := relays & -relays
	for todo, done := reached, uint64(0); todo != 0 && reached != wanted; todo = reached & relays &^ done {
		reached |= z.links[bits.TrailingZeros64(todo)] & wanted
		done |= todo & -todo
	}
	return reached == wanted
}

// authorised returns those of the wanted sources for which a path along the border,
// of nodes that take part, joins p to one that has accepted.
func (t *Taker) authorised(z *zone, p zones.Node, wanted sources) (got sources) {
	start, _ := slices.BinarySearch(z.Border, p)
	t.reach = slices.Grow(t.reach[:0], len(z.Border))[:len(z.Border)]
	clear(t.reach)
	t.reach[start], t.trail = wanted, append(t.trail[:0], start)
	for i := 0; i < len(t.trail); i++ { //nolint:intrange // it grows meanwhile
		at := t.trail[i]
		for w, linked := range z.links[at*z.words:][:z.words] {
			t.work += bits.OnesCount64(linked)
			for ; linked != 0; linked &= linked - 1 {
				place := 64*w + bits.TrailingZeros64(linked)
				n := z.Border[place]
				fresh := t.reach[at] & t.live[n] &^ t.reach[place] &^ got
				if fresh == 0 {
					continue
				}
				if got |= fresh & t.has[n]; got == wanted {
					return got
				}
				t.reach[place] |= fresh
				t.trail = append(t.trail, place)
			}
		}
	}
	return got
}
