package census

import (
	"cmp"
	"math/bits"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// Width is the most sources that are followed at once.
const Width = 64

// A Taker takes one census after another. Each goroutine needs its own.
type Taker struct {
	*Mesh
	spread
	served, fooled []sources // by node
	tally          Tally
	refusals       []int
	starving       []int
	among          []zones.Node
	work           int64
}

// NewTaker returns a taker for m.
func NewTaker(m *Mesh) *Taker {
	n := m.Nodes()
	return &Taker{Mesh: m, served: make([]sources, n), fooled: make([]sources, n), spread: spread{
		own: make([]sources, n), live: make([]sources, n), has: make([]sources, n),
		doubted: make([][]int32, n), absent: make([]absence, len(m.zones)), queued: make([]bool, n), waits: make([]bool, n),
	}}
}

// Work is the steps taken so far, each of a few nanoseconds. A search that stops by
// this, and not by the clock, ends alike on every machine.
func (t *Taker) Work() int64 { return t.work }

// Refusals lists the zones that stopped anything in the last call of [Taker.Reliable], and
// those that stopped a truth where no lie got out. To drop any other zone, or add to its border, would
// have changed nothing.
func (t *Taker) Refusals() (all, starving []int) {
	return slices.Compact(slices.Sorted(slices.Values(t.refusals))), slices.Compact(slices.Sorted(slices.Values(t.starving)))
}

// Reliable is the share of the pairs among some correct nodes that communicate reliably.
func (t *Taker) Reliable(liars, among []zones.Node) float64 {
	t.refusals, t.starving = t.refusals[:0], t.starving[:0]
	t.tally.Reset()
	for from := range slices.Chunk(among, Width) {
		served, _ := t.Follow(liars, from)
		t.tally.Add(served, among)
	}
	return t.tally.Reliable()
}

func firstFew(count int) sources { return 1<<count - 1 }

// Follow takes up to [Width] correct sources. For each node it returns those for which
// it is served, and those about which it can be fooled or lies, until the next call.
func (t *Taker) Follow(liars, from []zones.Node) (served, fooled []uint64) {
	all := firstFew(len(from))
	clear(t.own)
	for i, n := range from {
		t.own[n] = 1 << i
	}
	t.work += int64(4 * t.Nodes())
	t.spreadLies(liars, all)
	misled := false
	for n, fooled := range t.fooled {
		t.live[n] = all &^ fooled
		misled = misled || fooled != 0 && !slices.Contains(liars, zones.Node(n))
	}
	for _, n := range from {
		if t.heldBack(n, liars) {
			for p := range t.live {
				t.live[p] &^= t.own[n] &^ t.own[p]
			}
		}
	}
	ofLies := len(t.refusals)
	t.spreadTruth(from, all)
	if !misled {
		t.starving = append(t.starving, t.refusals[ofLies:]...)
	}
	return t.served, t.fooled
}

// heldBack reports whether a source has too few correct neighbours to keep publishing.
func (t *Taker) heldBack(source zones.Node, liars []zones.Node) bool {
	linked := t.neighbours[source]
	correct := len(linked)
	if correct >= len(liars)+2 {
		return false
	}
	for _, liar := range liars {
		if slices.Contains(linked, liar) {
			correct--
		}
	}
	return correct < min(len(linked), 2)
}

func (t *Taker) spreadLies(liars []zones.Node, all sources) {
	clear(t.has)
	for _, liar := range liars {
		t.has[liar] = all
	}
	if slices.ContainsFunc(liars, func(liar zones.Node) bool { return !t.held(liar, liars) }) {
		for n := range t.live {
			t.live[n], t.doubted[n] = all&^t.own[n], t.doubted[n][:0]
		}
		// A source relays no lie about itself, and so can part a border too.
		for z := range t.zones {
			if zone := &t.zones[z]; !zone.whole || slices.ContainsFunc(liars, zone.InCore) {
				t.doubt(int32(z))
			}
		}
		t.work += int64(len(t.zones) * len(liars))
		t.settle(liars)
	}
	copy(t.fooled, t.has)
}

// held reports whether some zone has the liar in a core of liars, and none on its border.
func (t *Taker) held(liar zones.Node, liars []zones.Node) bool {
	correct := func(n zones.Node) bool { return !slices.Contains(liars, n) }
	for _, z := range t.byCore[liar] {
		zone := &t.zones[z]
		if t.work += 2; len(zone.Core) > len(liars) {
			break
		}
		if zone.Border != nil && !slices.ContainsFunc(zone.Core, correct) && !slices.ContainsFunc(liars, zone.OnBorder) {
			t.refusals = append(t.refusals, int(z))
			return true
		}
	}
	return false
}

// spreadTruth spreads each source's values among the live nodes. One that they miss
// might stop relaying authorisations too, so it repeats without those.
func (t *Taker) spreadTruth(from []zones.Node, all sources) {
	for unsettled := all; unsettled != 0; {
		active := cmp.Or(unsettled&^t.hemmedIn(unsettled), unsettled)
		t.doubtParted(active)
		for n := range t.has {
			t.has[n] = t.own[n] & active
		}
		t.settle(from)
		var shrunk sources
		for n, has := range t.has {
			missed := t.live[n] & active &^ has
			t.live[n], shrunk = t.live[n]&^missed, shrunk|missed
		}
		t.work += int64(2 * t.Nodes())
		unsettled = unsettled&^active | shrunk
	}
	copy(t.served, t.live)
}

// hemmedIn picks the sources in whose spread many nodes take no part. They are
// followed last, as among the others they would put every border in doubt.
func (t *Taker) hemmedIn(among sources) (hemmed sources) {
	var missing [Width]int
	for _, live := range t.live {
		for out := among &^ live; out != 0; out &= out - 1 {
			source := bits.TrailingZeros64(out)
			if missing[source]++; missing[source] > t.Nodes()/2 {
				hemmed |= 1 << source
			}
		}
	}
	return hemmed
}
