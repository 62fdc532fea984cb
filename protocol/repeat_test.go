package protocol_test

import (
	"slices"
	"testing"
	"time"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// indebted has opened some slots of each source, and west has asked for them until it is in debt.
func indebted(t *testing.T, slots uint64, sources ...zones.Node) *subject {
	s := newHealer(t, small)
	s.Tick(0)
	for _, source := range sources {
		for seq := uint64(1); seq <= slots; seq++ {
			r := auth(seq, "m")
			r.Source = source
			s.hear(north, r)
		}
	}
	for range 3 {
		s.flush()
		for _, source := range sources {
			s.hear(west, wire.Record{Kind: wire.Again, Source: source, Seq: 1}, wire.Record{Kind: wire.Again, Source: source, Seq: slots})
		}
	}
	for _, due := s.Wake(); !due; _, due = s.Wake() {
		s.hear(west, wire.Record{Kind: wire.Again, Source: sources[0], Seq: 1})
		s.flush()
	}
	return s
}

func TestADebtIsPaidOffHoweverOftenTheClockTicks(t *testing.T) {
	s := indebted(t, 1, far)
	for now := time.Duration(0); len(s.sends(west, wire.Auth)) == 0; now += 900 * time.Microsecond {
		if s.Tick(now); now > time.Second {
			t.Fatal("the slot was not sent again")
		}
	}
}

func TestSourcesTakeTurnsAtRepeatsAndEachCostsOneWake(t *testing.T) {
	const slots = 4
	sources := []zones.Node{1, 2, 3}
	s := indebted(t, slots, sources...)
	var order []zones.Node
	for at, due := s.Wake(); due; at, due = s.Wake() {
		s.Tick(at)
		repeated := s.sends(west, wire.Auth)
		if len(repeated) != 1 {
			t.Fatalf("after %v it woke to send %+v", order, repeated)
		}
		order = append(order, repeated[0].Source)
	}
	if len(order) < 2*len(sources) || !slices.Equal(slices.Sorted(slices.Values(order[:len(sources)])), sources) {
		t.Errorf("repeated in the order %v", order)
	}
}
