package watch

import (
	"hash/maphash"
	"slices"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/zones"
)

const (
	truthKept = 4096
	maxClaims = 256
	// patience is how long a node may lack a value, and accept none, before it
	// counts as starved. No wait proves that in an asynchronous network.
	patience = 3 * time.Second
)

// A ledger sets what each node accepted against what one source holds, within
// one epoch. It has no clock and does no I/O.
type ledger struct {
	source   zones.Node
	seed     maphash.Seed
	truth    [truthKept]sighting // by seq, modulo its length
	latest   client.Event
	accounts []account
	waves    waves
}

// A sighting is a value, or the end of a gap, as the watcher saw it arrive.
type sighting struct {
	seq, hash uint64
	at        time.Time
	gap       bool
}

// An account is one node's record.
type account struct {
	last   uint64
	claims []sighting // not yet judged
	fooled bool
	// lacking is when it was first seen to be behind at last, or zero.
	lacking time.Time
}

// A holding is the source's own word on its range, asked for at a known time.
type holding struct {
	floor, next uint64
	asked       time.Time
}

func newLedger(source zones.Node, nodes int) *ledger {
	return &ledger{source: source, seed: maphash.MakeSeed(), accounts: make([]account, nodes)}
}

// record takes an event. It is live unless the node had it before it was asked.
func (l *ledger) record(node zones.Node, e client.Event, live bool, now time.Time) {
	s := sighting{seq: e.Seq, hash: maphash.Bytes(l.seed, e.Value), at: now}
	if e.Gap != nil {
		s.seq, s.gap = e.Gap.To, true
	}
	a := &l.accounts[node]
	if s.seq != a.last {
		a.last, a.lacking = s.seq, time.Time{}
	}
	switch {
	case node == l.source && !s.gap:
		l.truth[s.seq%truthKept], l.latest = s, e
		if live {
			l.waves.offer(s)
		}
	case node != l.source && len(a.claims) < maxClaims:
		a.claims = append(a.claims, s)
	}
}

// judge settles the claims that were seen before the source was asked. A source
// stores a value before it sends it, so one that it lacked then is a lie.
func (l *ledger) judge(h holding) {
	l.waves.begin(len(l.accounts), l.source)
	for node := range l.accounts {
		a := &l.accounts[node]
		a.claims = slices.DeleteFunc(a.claims, func(claim sighting) (settled bool) {
			truth := l.truth[claim.seq%truthKept]
			switch {
			case claim.at.After(h.asked):
				return false
			case claim.gap:
				a.fooled = a.fooled || claim.seq >= h.floor
			case truth.seq == claim.seq && truth.hash == claim.hash:
				l.waves.reach(zones.Node(node), claim)
			case truth.seq == claim.seq || claim.seq >= h.next:
				a.fooled = true
			case claim.seq > l.latest.Seq && claim.seq >= h.floor:
				return false // the source's copy is on its way to the watcher
			}
			return true
		})
	}
}

// stateOf says how a correct, running node fares, given the newest seq there is.
func (l *ledger) stateOf(node zones.Node, head uint64, now time.Time) state {
	a := &l.accounts[node]
	switch {
	case a.fooled:
		return fooled
	case a.last >= head:
		if a.lacking = (time.Time{}); a.last == 0 {
			return idle
		}
		return current
	case a.lacking.IsZero():
		a.lacking = now
	case now.Sub(a.lacking) >= patience:
		return starved
	}
	return behind
}

// median stands in for a source that cannot be asked: a few liars cannot move it.
func (l *ledger) median(r *roll) uint64 {
	var lasts []uint64
	for node := range r.present {
		if !r.isLiar(node) {
			lasts = append(lasts, l.accounts[node].last)
		}
	}
	if slices.Sort(lasts); len(lasts) == 0 {
		return 0
	}
	return lasts[(len(lasts)-1)/2]
}
