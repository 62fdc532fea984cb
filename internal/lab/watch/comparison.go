package watch

import (
	"hash/maphash"
	"slices"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/zones"
)

const (
	truthKept    = 4096
	maxClaims    = 256
	maxKeptValue = 4096
	// patience is how long a node may lack a value, and accept none, before it
	// counts as starved. No wait proves that in an asynchronous network.
	patience = 3 * time.Second
)

// A comparison sets what each node accepted against what one source holds, within
// one epoch. It has no clock and does no I/O.
type comparison struct {
	source zones.Node
	seed   maphash.Seed
	truth  [truthKept]arrival // by seq, modulo its length
	latest client.Event
	nodes  []progress
	waves  waves
}

// An arrival is a value, or the end of a gap, as the watcher saw it arrive.
type arrival struct {
	seq, hash uint64
	at        time.Time
	gap       bool
}

// A progress is one node's record.
type progress struct {
	last uint64
	// value is the start of its newest, if that is no gap.
	value  client.Event
	claims []arrival // not yet judged
	fooled bool
	// lacking is when it was first seen to be behind at last, or zero.
	lacking time.Time
}

// A span is the source's own word on its range, asked for at a known time.
type span struct {
	floor, next uint64
	asked       time.Time
}

func newComparison(source zones.Node, nodes int) *comparison {
	return &comparison{source: source, seed: maphash.MakeSeed(), nodes: make([]progress, nodes)}
}

// record takes an event. It is live unless the node had it before it was asked.
func (c *comparison) record(node zones.Node, e client.Event, live bool, now time.Time) {
	s := arrival{seq: e.Seq, hash: maphash.Bytes(c.seed, e.Value), at: now}
	if e.Gap != nil {
		s.seq, s.gap = e.Gap.To, true
	}
	a := &c.nodes[node]
	if s.seq != a.last {
		a.last, a.lacking = s.seq, time.Time{}
	}
	if a.value = e; len(e.Value) > maxKeptValue {
		a.value.Value = slices.Clone(e.Value[:maxKeptValue])
	}
	switch {
	case node == c.source && !s.gap:
		c.truth[s.seq%truthKept], c.latest = s, e
		if live {
			c.waves.offer(s)
		}
	case node != c.source && len(a.claims) < maxClaims:
		a.claims = append(a.claims, s)
	}
}

// judge settles the claims that were seen before the source was asked. A source
// stores a value before it sends it, so one that it lacked then is a lie.
func (c *comparison) judge(h span) {
	c.waves.begin(len(c.nodes), c.source)
	for node := range c.nodes {
		a := &c.nodes[node]
		a.claims = slices.DeleteFunc(a.claims, func(claim arrival) (settled bool) {
			truth := c.truth[claim.seq%truthKept]
			switch {
			case claim.at.After(h.asked):
				return false
			case claim.gap:
				a.fooled = a.fooled || claim.seq >= h.floor
			case truth.seq == claim.seq && truth.hash == claim.hash:
				c.waves.reach(zones.Node(node), claim)
			case truth.seq == claim.seq || claim.seq >= h.next:
				a.fooled = true
			case claim.seq > c.latest.Seq && claim.seq >= h.floor:
				return false // the source's copy is on its way to the watcher
			}
			return true
		})
	}
}

// stateOf says how a correct, running node fares, given the newest seq there is.
func (c *comparison) stateOf(node zones.Node, head uint64, now time.Time) state {
	a := &c.nodes[node]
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
func (c *comparison) median(p *poll) uint64 {
	var lasts []uint64
	for node := range p.present {
		if !p.isLiar(node) {
			lasts = append(lasts, c.nodes[node].last)
		}
	}
	if slices.Sort(lasts); len(lasts) == 0 {
		return 0
	}
	return lasts[(len(lasts)-1)/2]
}

// commonest returns the value at a seq that most of the nodes there hold, if any does.
func (c *comparison) commonest(p *poll, seq uint64) (commonest client.Event) {
	votes := map[string]int{}
	for node, a := range c.nodes {
		if n := zones.Node(node); p.present[n] && !p.isLiar(n) && a.value.Seq == seq {
			if votes[string(a.value.Value)]++; commonest.Seq == 0 || votes[string(a.value.Value)] > votes[string(commonest.Value)] {
				commonest = a.value
			}
		}
	}
	return commonest
}
