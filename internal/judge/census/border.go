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
	rim   uint64   // the places that are linked to the core
	whole bool     // no one node parts the rim
}

func (z *zone) lay(border []zones.Node, neighbours [][]zones.Node) {
	z.Border, z.words = border, (len(border)+63)/64
	z.links, z.rim = make([]uint64, len(border)*z.words), 0
	for place, n := range border {
		other := 0
		for _, q := range neighbours[n] {
			if slices.Contains(z.Core, q) {
				z.rim |= 1 << place
			}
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

// spans reports whether the border is sure to join up the rim without some places,
// whether or not some others take part. A border of over 64 nodes never is.
func (z *zone) spans(without, doubtful uint64) bool {
	if z.words != 1 {
		return false
	}
	wanted, relays := z.rim&^without, ^(without | doubtful)
	reached := wanted & relays & -(wanted & relays)
	for todo, done := reached, uint64(0); todo != 0 && wanted&^reached != 0; todo = reached & relays &^ done {
		reached |= z.links[bits.TrailingZeros64(todo)]
		done |= todo & -todo
	}
	return wanted&^reached == 0
}

// authorised returns those of the wanted sources for which a path along the border,
// of nodes that take part, joins p to one that has accepted.
func (t *Taker) authorised(z *zone, p zones.Node, wanted sources) (got sources) {
	start := slices.Index(z.Border, p) // quicker than halving, on so few
	t.work += int64(len(z.Border))
	t.reach = slices.Grow(t.reach[:0], len(z.Border))[:len(z.Border)]
	clear(t.reach)
	t.reach[start], t.trail = wanted, append(t.trail[:0], start)
	for i := 0; i < len(t.trail); i++ {
		at := t.trail[i]
		for w, linked := range z.links[at*z.words:][:z.words] {
			t.work += int64(bits.OnesCount64(linked))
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
