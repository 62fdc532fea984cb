package store

import (
	"bytes"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

const history = 96 * stride

func openKeeping(t *testing.T, root string) *Store {
	s, err := Open(root, owner, Keeping{history, stride})
	check(t, err)
	t.Cleanup(func() { crash(s) })
	return s
}

// heldOf fails on a value that is wrong.
func heldOf(t *testing.T, s *Store, source zones.Node) (seqs []uint64) {
	t.Helper()
	_, next := s.Range(source)
	for seq := s.HeldFrom(source, 1); seq < next; seq = s.HeldFrom(source, seq+1) {
		if value, _ := s.Value(source, seq); !bytes.Equal(bytes.TrimRight(value, "."), valueOf(source, seq, 0)) {
			t.Fatalf("#%d of %d is %.40q: %v", seq, source, value, s.Damage())
		}
		if below := s.HeldBelow(source, seq); len(seqs) > 0 && below != seqs[len(seqs)-1] || len(seqs) == 0 && below != 0 {
			t.Fatalf("#%d of %d comes after #%d", seq, source, below)
		}
		seqs = append(seqs, seq)
	}
	return seqs
}

func TestValuesGoOnlyOnceAHistoryHasDisplacedThem(t *testing.T) {
	for seed := range uint64(4) {
		_, root := fresh(t)
		random, s, added := rand.New(rand.NewPCG(seed, 0)), openKeeping(t, root), map[zones.Node][]uint64{}
		for range 80 {
			source, count := zones.Node(random.IntN(2)), 200+random.IntN(100)
			switch _, next := s.Range(source); {
			case random.IntN(4) > 0:
				add(t, s, source, count, random.IntN(1500), Key{})
				for i := range uint64(count) {
					added[source] = append(added[source], next+i)
				}
				if floor, next := s.Range(source); next-floor >= history {
					s.RaiseFloor(source, (next-history)/stride*stride)
				}
			case source == own:
				_, err := s.Resume(next + 1<<random.IntN(41))
				check(t, err)
			default:
				s.RaiseFloor(source, next+1<<random.IntN(41))
			}
			if check(t, s.Flush()); random.IntN(8) == 0 {
				check(t, s.checkpoint())
			}
			if random.IntN(10) == 0 {
				crash(s)
				s = openKeeping(t, root)
			}
			all, held := added[source], heldOf(t, s, source)
			if len(held) < min(len(all), history) || len(held) > history+2*stride+300 || !slices.Equal(held, all[len(all)-len(held):]) {
				t.Fatalf("seed %d: of %d values of %d, it holds %d: %v", seed, len(all), source, len(held), held)
			}
		}
	}
}

func TestASourceThatJumpsAtEveryValueCostsFewFiles(t *testing.T) {
	_, root := fresh(t)
	s := openKeeping(t, root)
	for range 100 {
		add(t, s, 0, 1, 0, Key{})
		check(t, s.checkpoint())
		_, next := s.Range(0)
		s.RaiseFloor(0, next+5)
		check(t, s.checkpoint())
	}
	if held, all := heldOf(t, s, 0), files(t, root); len(held) != maxRuns(history) || len(all) > maxRuns(history)+4 {
		t.Errorf("it holds %v in %d files", held, len(all))
	}
}

func TestAReceiptFromBeforeAJumpIsForgotten(t *testing.T) {
	_, root := fresh(t)
	s := openKeeping(t, root)
	add(t, s, own, 1, 0, Key{1})
	_, err := s.Resume(100)
	check(t, err)
	add(t, s, own, 1, 0, Key{2})
	for range 2 {
		_, before := s.Receipt(Key{1})
		if first, after := s.Receipt(Key{2}); before || !after || first != 100 {
			t.Errorf("the receipts are known: %t and %t", before, after)
		}
		crash(s)
		s = openKeeping(t, root)
	}
}

func TestAStoreThatContinuesTakesANewName(t *testing.T) {
	root, names := filepath.Join(t.TempDir(), "data"), []string{""}
	for _, seq := range []uint64{501, 600} {
		s := openKeeping(t, root)
		check(t, s.Continue(seq))
		crash(s)
		s = openKeeping(t, root)
		name, from := s.Continued()
		if wantRange(t, s, own, seq, seq); slices.Contains(names, name) || from != seq || s.Wiped() {
			t.Errorf("after %q it is %q from %d", names, name, from)
		}
		names = append(names, name)
	}
}

func TestAnEarlierEpochIsReadAndLeftAsItIs(t *testing.T) {
	s, root := fresh(t)
	add(t, s, 0, 100, 0, Key{})
	check(t, s.checkpoint())
	add(t, s, 0, 10, 0, Key{})
	_, err := s.journal.file.WriteAt([]byte("torn"), int64(s.journal.written))
	check(t, err)
	before := files(t, root)
	earlier, err := Read(root, owner)
	check(t, err)
	if held := heldOf(t, earlier, 0); len(held) != 110 {
		t.Errorf("it holds %d", len(held))
	}
	check(t, earlier.Release())
	for name, data := range files(t, root) {
		if data != before[name] {
			t.Errorf("%s has changed", name)
		}
	}
	if _, err := Read(root, Owner{Mesh: "m", Epoch: 7, Node: own}); err == nil || !strings.Contains(err.Error(), "nothing of epoch 7") {
		t.Errorf("got %v", err)
	}
}

func TestWhatIsAppendedIsNotShownUntilItIsTakenAndCanBeForgotten(t *testing.T) {
	s, root := fresh(t)
	add(t, s, 0, 2, 0, Key{})
	s.TakeChanges(func(zones.Node) {})
	s.Append(0, valueOf(0, 3, 0))
	if s.Forget(); s.Shown(0) != 3 {
		t.Errorf("it shows up to %d", s.Shown(0))
	}
	check(t, s.Close())
	wantRange(t, open(t, root), 0, 1, 3)
}
