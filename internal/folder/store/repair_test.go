package store

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

func TestARepairThatIsCutShortKeepsTheTruthAndIsDoneAgain(t *testing.T) {
	const fooled, floored, spared zones.Node = own + 1, own + 2, own + 3
	for seed := range uint64(6) {
		random, m := rand.New(rand.NewPCG(seed, 0)), newModel(newFolder())
		s, err := openOn(m, "data", owner, keeping)
		check(t, err)
		held := 2*minSpan + random.IntN(minSpan)
		from := uint64(1 + random.IntN(held))
		add(t, s, fooled, held, 20, Key{})
		add(t, s, spared, held, 20, Key{})
		s.RaiseFloor(floored, 1000)
		add(t, s, floored, 5, 20, Key{})
		check(t, s.checkpoint())
		check(t, syncAll(m, append(segmentsOf(s), s.name(journalName), s.dir)...))
		cuts := []Cut{{fooled, "fooled", from, 1}, {floored, "floored", 1, 1}}

		verify := func(s *Store) {
			wantRange(t, s, fooled, 1, from)
			wantRange(t, s, floored, 1, 1)
			wantRange(t, s, spared, 1, uint64(held)+1)
			aside, err := readFile(s.disk, fmt.Sprintf("data/%s/revision-2-source-%d-seqs-%d-%d.jsonl", setAsideDir, fooled, from, held), nil)
			if check(t, err); readAll(t, s) > 0 || bytes.Count(aside, []byte("\n")) != held+1-int(from) || s.TakenBack(fooled, 1) != from || s.TakenBack(fooled, 2) != 0 || s.TakenBack(spared, 0) != 0 {
				t.Fatalf("seed %d: it has taken back %v, and set aside %d bytes", seed, s.meta.TakenBack, len(aside))
			}
		}
		afterCut := func() error {
			left, err := openOn(newModel(m.afterPowerCut(m.root, random)), "data", owner, keeping)
			if check(t, err); left.Checked() == 0 {
				check(t, left.Repair(2, cuts))
			}
			verify(left)
			return nil
		}
		m.before = afterCut
		check(t, s.Repair(2, cuts))
		verify(s)
		check(t, afterCut())
		add(t, s, fooled, minSpan, 20, Key{})
		if readAll(t, s) > 0 {
			t.Fatalf("seed %d: the true values cannot be stored", seed)
		}
	}
}

func segmentsOf(s *Store) (names []string) {
	for source := range s.Sources() {
		for _, first := range s.stream(source).segments {
			names = append(names, s.segmentName(source, first))
		}
	}
	return names
}

func TestManyTakeBacksAreMergedSoThatNoCursorGoesBackTooLittle(t *testing.T) {
	s, random := &Store{meta: meta{TakenBack: map[zones.Node][]takeBack{}}}, rand.New(rand.NewPCG(1, 0))
	var all []uint64
	for revision := range uint64(200) {
		all = append(all, 1+5*revision+random.Uint64N(12))
		s.meta.TakenBack[1] = withTakeBack(s.meta.TakenBack[1], takeBack{revision + 1, all[revision]})
		for after := range revision + 1 {
			if got, want := s.TakenBack(1, after), slices.Min(all[after:]); got == 0 || got > want || after == revision && got != want || len(s.meta.TakenBack[1]) > maxTakeBacks {
				t.Fatalf("a cursor of revision %d goes back to %d, and should to %d: %v", after, got, want, s.meta.TakenBack[1])
			}
		}
	}
}
