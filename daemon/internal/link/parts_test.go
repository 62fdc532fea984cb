package link

import (
	"errors"
	"slices"
	"testing"

	"github.com/zonecast/zonecast/wire"
)

func TestAFrameOfManyRecordsReachesTheLoopInPartsAndWhole(t *testing.T) {
	for values, want := range map[uint64][]int{0: {0}, maxRecords: {maxRecords}, 2*maxRecords + 1: {maxRecords, maxRecords, 1}} {
		var w wire.Writer
		w.Begin(nil)
		for seq := range values {
			w.Value(3, seq+1, []byte{byte(seq)})
		}
		var sizes []int
		next := uint64(1)
		err := inParts(wire.Body(w.End()), func(part []byte, count int) bool {
			for records := wire.NewReader(part); records.Next(); next++ {
				if r := records.Record; r.Source != 3 || r.Seq != next || r.Value[0] != byte(next-1) {
					t.Fatalf("record %d is %+v", next, r)
				}
			}
			sizes = append(sizes, count)
			return true
		})
		if err != nil || !slices.Equal(sizes, want) || next != values+1 {
			t.Errorf("%d records came as %v: %v", values, sizes, err)
		}
	}
}

func TestALongFrameThatEndsBadlyIsMalformed(t *testing.T) {
	body := append(slices.Repeat([]byte{byte(wire.Ready)}, 2*maxRecords), 0)
	if err := inParts(body, func([]byte, int) bool { return true }); !errors.Is(err, wire.ErrMalformed) {
		t.Error(err)
	}
}
