package census

import (
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// sources has a bit for each of up to 64.
type sources = uint64

// A spread is the working memory of EXIT's fixed point, for the messages of many sources.
type spread struct {
	own  []sources // by node: its bit, if it is a source
	live []sources // by node: those in whose spread it takes part
	has  []sources // by node: those whose message it has accepted

	// Few zones can stop a message. One that starts outside a core gets in through the
	// border, and so is authorised all along it unless silent nodes part that.
	doubted [][]int32 // by node in the core
	absent  []absence // by zone
	touched []int32   // zones with an absence

	queue, waiting []zones.Node
	queued, waits  []bool
	reach          []sources // by place on the border that is being walked
	trail          []int
}

// An absence is the places of a border that are silent for all sources, or for some.
type absence struct {
	always, sometimes uint64
	count             int
}

// doubtParted finds the zones whose borders may be parted for some of the active sources.
func (t *Taker) doubtParted(active sources) {
	for n, live := range t.live {
		t.doubted[n] = t.doubted[n][:0]
		if live&active == active {
			continue
		}
		t.work += int64(len(t.seats[n]))
		for _, s := range t.seats[n] {
			a := &t.absent[s.zone]
			if a.count++; a.count == 1 {
				t.touched = append(t.touched, s.zone)
			}
			if live&active == 0 {
				a.always |= 1 << s.place
			} else {
				a.sometimes |= 1 << s.place
			}
		}
	}
	for _, z := range t.touched {
		a, zone := t.absent[z], &t.zones[z]
		if t.absent[z] = (absence{}); a.count == 1 && zone.whole {
			continue
		}
		if t.work += int64(len(zone.Border) / 2); !zone.spans(a.always, a.sometimes) {
			t.doubt(z)
		}
	}
	t.touched = t.touched[:0]
}

func (t *Taker) doubt(z int32) {
	for _, n := range t.zones[z].Core {
		t.doubted[n] = append(t.doubted[n], z)
	}
}

// settle spreads what the start nodes have, until nothing changes.
func (t *Taker) settle(start []zones.Node) {
	for _, n := range start {
		t.enqueue(n)
	}
	// A node that has since accepted may stand on the border that a refused step lacked.
	for refusals := len(t.refusals); ; t.refusals = t.refusals[:refusals] {
		progress := false
		for i := 0; i < len(t.queue); i++ { //nolint:intrange // it grows meanwhile
			t.queued[t.queue[i]] = false
			progress = t.offer(t.queue[i]) || progress
		}
		t.queue = t.queue[:0]
		for _, q := range t.waiting {
			if t.waits[q] = false; progress {
				t.enqueue(q)
			}
		}
		if t.waiting = t.waiting[:0]; !progress {
			return
		}
	}
}

func (t *Taker) enqueue(n zones.Node) {
	if !t.queued[n] {
		t.queued[n], t.queue = true, append(t.queue, n)
	}
}

// offer passes what q has to its neighbours, and reports whether any took some.
func (t *Taker) offer(q zones.Node) (progress bool) {
	t.work += int64(8 + len(t.neighbours[q]))
	for _, p := range t.neighbours[q] {
		offered := t.has[q] & t.live[p] &^ t.has[p]
		if offered == 0 {
			continue
		}
		passed := t.exits(q, p, offered)
		if passed != 0 {
			t.has[p] |= passed
			t.enqueue(p)
			progress = true
		}
		if passed != offered && !t.waits[q] {
			t.waits[q], t.waiting = true, append(t.waiting, q)
		}
	}
	return progress
}

// exits returns the offered sources that every zone lets through from q to p.
func (t *Taker) exits(q, p zones.Node, offered sources) sources {
	for i, z := range t.doubted[q] {
		zone, guarded := &t.zones[z], offered
		if t.work += int64(len(zone.Core) + 8); zone.Border == nil || slices.Contains(zone.Core, p) {
			continue
		}
		for _, n := range zone.Core {
			guarded &^= t.own[n]
		}
		if guarded == 0 {
			continue
		}
		if refused := guarded &^ t.authorised(zone, p, guarded); refused != 0 {
			t.refusals = append(t.refusals, int(z))
			// What refuses one step is likely to refuse the next.
			t.doubted[q][0], t.doubted[q][i] = z, t.doubted[q][0]
			if offered &^= refused; offered == 0 {
				break
			}
		}
	}
	return offered
}
