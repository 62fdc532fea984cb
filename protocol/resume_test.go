package protocol_test

import (
	"math/rand/v2"
	"testing"
	"time"

	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
)

const resuming = wire.Credit | wire.Resumes

func (s *subject) reopen(q int, features wire.Features, opening ...wire.Record) {
	s.Greet(q, features)
	s.Open(q)
	s.hear(q, append(opening, wire.Record{Kind: wire.Ready})...)
}

func TestANeighbourIsSureOnlyIfItHasBeenLevelAndNothingWaits(t *testing.T) {
	for name, c := range map[string]struct {
		spoil func(s *subject)
		sure  bool
	}{
		"it has had everything":  {func(*subject) {}, true},
		"it has restarted since": {func(s *subject) { s.restart(small, healing) }, false},
		"a value waits":          {func(s *subject) { s.hear(west, value(s.view.Neighbours[north], 3, "old")) }, false},
		"it restarted and never caught up": {func(s *subject) {
			s.restart(small, healing).reopen(north, resuming, have(s.view.Neighbours[north], 9, 1))
			s.flush()
		}, false},
	} {
		s := alone(t, small, healing, resuming).link(north, west, east, south)
		source := s.view.Neighbours[north]
		s.hear(north, value(source, 1, "a"), value(source, 2, "b"))
		s.flush()
		c.spoil(s)
		for range 2 { // a wiped source's own word makes nobody level
			s.reopen(north, resuming|wire.Wiped, have(source, 3, 1))
			if sent := s.sends(north, wire.Sure); (len(sent) == 1 && sent[0].Seq == 3) != c.sure || len(sent) > 1 {
				t.Errorf("%s: it sent %v", name, sent)
			}
		}
		if s.reopen(north, wire.Credit|wire.Wiped); len(s.sends(north, wire.Sure)) > 0 {
			t.Errorf("%s: it tells a release that does not know the record", name)
		}
	}
}

func TestASourceGoesOnOnlyFromWhatEveryNeighbourIsSureOf(t *testing.T) {
	sure := func(seq uint64) []wire.Record {
		return []wire.Record{have(self, seq, 1), {Kind: wire.Sure, Source: self, Seq: seq}}
	}
	for name, c := range map[string]struct {
		last   []wire.Record
		agreed bool
	}{
		"all are":                {sure(20), true},
		"one is sure of another": {sure(21), false},
		"one is not sure":        {sure(20)[:1], false},
		"one has since had more": {append(sure(20), have(self, 21, 1)), false},
		"one speaks of another":  {[]wire.Record{have(self, 20, 1), {Kind: wire.Sure, Source: far, Seq: 20}}, false},
	} {
		s := sourceWith(t, 3)
		s.reopen(0, resuming, sure(20)...)
		s.reopen(1, resuming, sure(20)...)
		s.reopen(2, resuming, c.last...)
		if seq, agreed, possible := s.AgreedNext(); agreed != c.agreed || !possible || seq != 20 {
			t.Errorf("%s: %d, %t, %t", name, seq, agreed, possible)
		}
	}
}

func TestASourceThatGoesOnMakesNobodySkipAndSaysWhatItHolds(t *testing.T) {
	s := sourceWith(t, 2)
	s.Continue(20)
	s.reopen(0, resuming)
	s.reopen(1, resuming)
	if haves, holds := s.sends(0, wire.Have), s.sends(1, wire.Holds); len(haves) != 1 || haves[0].Seq != 20 || haves[0].Floor != 1 || len(holds) != 1 || holds[0].Seq != 20 {
		t.Errorf("it sent %v and %v", haves, holds)
	}
}

func TestANodeThatIsStuckBelowWhatASourceHoldsSkipsToIt(t *testing.T) {
	s := alone(t, small, healing, resuming).link(north, west, east, south)
	source := s.view.Neighbours[north]
	s.hear(west, wire.Record{Kind: wire.Holds, Source: source, Seq: 25}) // which is not its to say
	s.hear(north, have(source, 20, 1), wire.Record{Kind: wire.Holds, Source: source, Seq: 20})
	s.Tick(0)
	s.hear(north, value(source, 1, "a"))
	s.Tick(time.Second)
	if at, due := s.Wake(); !due || at != time.Second+healing.FirstWait {
		t.Fatalf("it wakes at %v, %t", at, due)
	}
	for _, c := range []struct {
		now  time.Duration
		next uint64
	}{{healing.FirstWait, 2}, {healing.FirstWait + time.Second, 20}, {time.Hour, 20}} {
		s.Tick(c.now)
		if _, next := s.log.Range(source); next != c.next {
			t.Errorf("at %v it is at %d", c.now, next)
		}
	}
	if s.Settled() != (protocol.Skips{Maybe: 18}) {
		t.Errorf("it counts %+v", s.Settled())
	}
}

func TestALiarThatSplitsALeapCanNeitherHideALossNorMakeOne(t *testing.T) {
	for seed := range uint64(200) {
		random, s := rand.New(rand.NewPCG(seed, 0)), sourceWith(t, 2)
		lost := random.Uint64N(3) * random.Uint64N(1000)
		margin := min(lost, random.Uint64N(2)) * protocol.BlindMargin
		to, counted := 1+lost+margin+(1+random.Uint64N(2))*wire.Leap, uint64(0)
		s.reopen(0, 0)
		for from, step := uint64(1), 1; from < to; step++ {
			floor := min(to, from+[]uint64{1, 1000, wire.Leap / 2, wire.Leap - 1, wire.Leap, to}[max(random.IntN(6), step-1)])
			s.Tick(time.Duration(step) * 500 * time.Millisecond)
			s.hear(0, have(far, floor, floor))
			most, _ := protocol.ValuesIn(floor - from)
			from, counted = floor, counted+most
		}
		if s.Tick(time.Hour); s.Settled() != (protocol.Skips{Maybe: lost}) || counted < lost {
			t.Fatalf("seed %d: of %d values it counts %+v, or step by step %d", seed, lost, s.Settled(), counted)
		}
	}
}

func TestALeapIsPastEveryClaimThatMayBeTrue(t *testing.T) {
	for name, c := range map[string]struct {
		claims        []uint64
		reached, want uint64
	}{
		"the highest":                {[]uint64{70, 75, 1}, 1, 75 + wire.Leap},
		"what the folder records":    {[]uint64{70, 75, 1}, 80, 80 + wire.Leap},
		"an earlier leap, or a lie":  {[]uint64{70, 90 + wire.Leap, 70}, 1, 70 + 2*wire.Leap + protocol.BlindMargin},
		"when the leaps are used up": {[]uint64{wire.MaxSeq / 3, wire.MaxSeq / 3}, 1, wire.MaxSeq/3 + uint64(small.History)},
	} {
		s := sourceWith(t, len(c.claims))
		for q, claim := range c.claims {
			s.meet(q, 0, claim)
		}
		if got, known := s.LeapPoint(c.reached, true); got != c.want || !known {
			t.Errorf("%s: got %d, %t", name, got, known)
		}
	}
}
