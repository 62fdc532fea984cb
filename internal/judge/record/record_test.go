package record

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

// A holder has values by seq, and a floor.
type holder struct {
	values map[uint64]string
	floor  uint64
}

// held reads words such as "a b ^10 c": values in a row, and floors. A "?" cannot be read.
func held(words string) holder {
	h, seq := holder{map[uint64]string{}, 1}, uint64(1)
	for word := range strings.FieldsSeq(words) {
		if floor, err := strconv.ParseUint(strings.TrimPrefix(word, "^"), 10, 64); err == nil {
			h.floor, seq = floor, max(seq, floor)
		} else {
			h.values[seq], seq = word, seq+1
		}
	}
	return h
}

func (h holder) Range(zones.Node) (floor, next uint64) {
	return h.floor, max(h.floor, slices.Max(append(slices.Collect(maps.Keys(h.values)), 0))+1)
}

func (h holder) HeldFrom(source zones.Node, seq uint64) uint64 {
	_, next := h.Range(source)
	for seq < next && h.values[seq] == "" {
		seq++
	}
	return min(seq, next)
}

func (h holder) Value(_ zones.Node, seq uint64) ([]byte, bool) {
	return []byte(h.values[seq]), h.values[seq] != "?"
}

func take(t *testing.T, words string) Record {
	t.Helper()
	r, err := Take(held(words), 0, "salt")
	if err != nil || !r.Sound() {
		t.Fatal(r, err)
	}
	return r
}

func TestWhatAStoreMustDrop(t *testing.T) {
	for _, c := range []struct {
		source, store string
		want          Finding
	}{
		{"a b c", "a b c", Finding{Agreed: 3}},
		{"a b c", "a", Finding{Agreed: 1}},
		{"a b c", "", Finding{}},
		{"a b c", "a x c", Finding{From: 2, Dropped: 2, Lies: 1, Agreed: 2}},
		{"a b c", "a b c d", Finding{From: 4, Dropped: 1, Lies: 1, Agreed: 3}},
		{"", "x", Finding{From: 1, Dropped: 1, Lies: 1}},
		{"a b c", "a ? c", Finding{From: 2, Dropped: 2, Agreed: 2}},
		{"a b c", "a ^100", Finding{From: 2, FalseFloor: 100, Agreed: 1}},
		{"a b c", "a ^3 c", Finding{From: 2, Dropped: 1, FalseFloor: 3, Agreed: 2}},
		{"a b c", "a b c ^3", Finding{From: 4, FalseFloor: 3, Agreed: 3}},
		{"^3 c d", "x y c d", Finding{Agreed: 2, Unchecked: 2}},
		{"^3 c d", "x ^3 c y", Finding{From: 4, Dropped: 1, Lies: 1, Agreed: 1, Unchecked: 1}},
	} {
		store := held(c.store)
		floor, next := store.Range(0)
		if got := take(t, c.source).Examine(store, 0, floor, next); got != c.want {
			t.Errorf("%q against the record of %q: %+v, want %+v", c.store, c.source, got, c.want)
		}
		for cleared := range cmp.Or(c.want.From, next) + 1 {
			since := take(t, c.source).Since(cleared)
			if got := since.Examine(store, 0, floor, next); !since.Sound() || got.From != c.want.From || got.Dropped != c.want.Dropped || got.Lies != c.want.Lies {
				t.Errorf("%q against the record of %q from %d on: %+v, want %+v", c.store, c.source, cleared, got, c.want)
			}
		}
	}
}

func TestASourceCannotTakeBackItsWord(t *testing.T) {
	first := take(t, "a b c")
	for later, follows := range map[string]bool{"a b c": true, "a b c d": true, "^3 c d": true, "^9 z": true, "a b": false, "a x c d": false, "^3 x d": false} {
		if take(t, later).Follows(first) != follows {
			t.Errorf("%q follows: %t", later, !follows)
		}
	}
	if other, _ := Take(held("a b c"), 0, "pepper"); other.Follows(first) || slices.Equal(other.Digests, first.Digests) {
		t.Error("the salt plays no part")
	}
}

func TestARecordIsBoundedAndChecked(t *testing.T) {
	if r := take(t, "a b c d e").Last(2); !r.Sound() || r.Floor != 4 || !slices.Equal(r.Digests, take(t, "^4 d e").Digests) {
		t.Errorf("%+v", r)
	}
	eight := make([]byte, digestSize)
	for _, r := range []Record{{}, {Floor: 1, Next: 1, Digests: eight}, {Floor: 1, Next: 5, Digests: eight}, {Floor: 3, Next: 2}, {Floor: 1, Next: 2, Digests: eight[:3]}, {Floor: 1 << 63, Next: 1 << 63}} {
		if r.Sound() {
			t.Errorf("%+v is sound", r)
		}
	}
	if _, err := Take(held("a ?"), 0, ""); err == nil {
		t.Error("a value that cannot be read has a digest")
	}
}

func TestANewNodeStartsBelowWhereASourceContinued(t *testing.T) {
	r := take(t, "^50 a")
	leapt := r.Start(100)
	if r.Continued = true; leapt != 50 || r.Start(100) != 1 || r.Start(10) != 41 {
		t.Error(leapt, r.Start(100), r.Start(10))
	}
}
