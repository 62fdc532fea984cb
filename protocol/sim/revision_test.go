package sim

import (
	"bytes"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/internal/judge/guarantee"
	"github.com/zonecast/zonecast/internal/judge/record"
	"github.com/zonecast/zonecast/zones"
)

// A revising is a run that passes from order 2 to order 1 half way. Two liars in one square have
// fooled the rest of it by then, and are cleaned. A third attacks throughout.
type revising struct {
	*world
	t       *testing.T
	records map[zones.Node]record.Record
	// lies are what the checks took for such, and slandered the true values among them.
	lies, slandered int
}

func (l *memoryLog) HeldFrom(source zones.Node, seq uint64) uint64 {
	floor, next := l.Range(source)
	return min(max(seq, floor), next)
}

func squares(t *testing.T, order int) *zones.Lattice {
	size := zones.Size{Rows: 8, Columns: 8}
	family, _ := zones.Squares(size, order)
	torus, err := zones.NewTorus(size, family)
	if err != nil {
		t.Fatal(err)
	}
	return torus
}

func newRevising(t *testing.T, seed uint64) *revising {
	const together, diagonal, alone = 9, 18, 45
	random, torus := rand.New(rand.NewPCG(seed, 1)), squares(t, 2)
	attack := func(specs ...string) Adversary {
		plan, err := byzantine.Parse(specs[random.IntN(len(specs))], torus)
		if err != nil {
			t.Fatal(err)
		}
		return plan
	}
	pair := attack("forge", "skip/lead=1000")
	s := Scenario{
		Topology: torus, Seed: seed, Sources: []zones.Node{4, 39, 60}, Values: 60, ValueSize: 16, Interval: 20 * time.Millisecond, MaxDelay: 5 * time.Millisecond,
		Byzantine: map[zones.Node]Adversary{together: pair, diagonal: pair, alone: attack("forge", "tamper", "skip", "replay", "silent", "equivocate")},
	}
	w := &world{Scenario: s.complete(), random: random, idle: map[[2]zones.Node]*tally{}}
	w.result.EverWidened = guarantee.Healing{}
	w.build()
	w.planLoad()
	w.expect(300*time.Millisecond, func() { w.nodes[together].adversary, w.nodes[diagonal].adversary = nil, nil })
	return &revising{world: w, t: t, records: map[zones.Node]record.Record{}}
}

func (r *revising) record() {
	for self, n := range r.nodes {
		r.records[zones.Node(self)], _ = record.Take(n.log, zones.Node(self), "salt")
	}
}

// check drops what a store would.
func (r *revising) check(n *node) {
	for source, word := range r.records {
		floor, next := n.log.Range(source)
		f := word.Examine(n.log, source, floor, next)
		if f.From == 0 {
			continue
		}
		r.lies += int(f.Lies + min(f.FalseFloor, 1))
		for seq := max(f.From, word.Next); seq < next; seq++ {
			if value, _ := n.log.Value(source, seq); r.isTrue(source, seq, value) {
				r.slandered++
			}
		}
		kept := n.log.runs[source]
		if kept.values = kept.values[:max(f.From, floor)-floor]; f.FalseFloor > 0 {
			kept.floor = word.Floor
		}
	}
}

func (r *revising) isTrue(source zones.Node, seq uint64, value []byte) bool {
	own, published := r.nodes[source].log.Value(source, seq)
	return published && bytes.Equal(own, value)
}

// play has each node leave and enter at a time of its own, and counts the correct ones that end other than their sources.
func (r *revising) play(recordAt time.Duration, checks bool) (wrong int) {
	after := squares(r.t, 1)
	r.expect(recordAt, r.record)
	for self, n := range r.nodes {
		r.expect(r.between(400*time.Millisecond, 500*time.Millisecond), func() { r.inflict(Fault{Do: Kill, Node: zones.Node(self)}) })
		r.expect(r.between(502*time.Millisecond, 900*time.Millisecond), func() {
			if n.view = zones.ViewOf(after, zones.Node(self)); checks {
				r.check(n)
			}
			r.inflict(Fault{Do: Restart, Node: zones.Node(self)})
		})
	}
	for r.agenda.step(r.horizon()) || r.awaitMore() {
		if r.err != nil {
			r.t.Fatal(r.err)
		}
	}
	for _, n := range r.nodes {
		exact := true
		for source := range zones.Node(len(r.nodes)) {
			floor, next := n.log.Range(source)
			_, published := r.nodes[source].log.Range(source)
			exact = exact && (floor == 1 && next == published || r.nodes[source].adversary != nil)
			for seq := floor; seq < next && exact && r.nodes[source].adversary == nil; seq++ {
				value, _ := n.log.Value(source, seq)
				exact = r.isTrue(source, seq, value)
			}
		}
		if !exact && n.adversary == nil {
			wrong++
		}
	}
	return wrong
}

const allHaveLeft = 501 * time.Millisecond

func TestARepairLeavesOnlyWhatWasPublished(t *testing.T) {
	t.Parallel()
	for seed := range uint64(6) {
		r := newRevising(t, seed)
		if wrong := r.play(allHaveLeft, true); wrong > 0 || r.lies == 0 || r.slandered > 0 || r.nodes[4].source.published() != 60 {
			t.Errorf("seed %d: %d nodes end wrong, after %d lies and %d true values were taken for such", seed, wrong, r.lies, r.slandered)
		}
	}
}

func TestNewZonesWithoutARepairLetOldLiesOut(t *testing.T) {
	t.Parallel()
	if wrong := newRevising(t, 0).play(allHaveLeft, false); wrong < 50 {
		t.Errorf("only %d nodes end wrong", wrong)
	}
}

func TestARecordFromBeforeItsSourceHasLeftSlandersTrueValues(t *testing.T) {
	t.Parallel()
	r := newRevising(t, 0)
	if r.play(350*time.Millisecond, true); r.slandered == 0 {
		t.Error("no true value was taken for a lie")
	}
}
