package protocol_test

import (
	"slices"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/rig/weigh"
	"github.com/zonecast/zonecast/wire"
)

// crowd takes the first slot's claims, with lanes that only the south can speak for.
func (s *subject) crowd() { s.hear(south, s.junk(south, far, 1)[:2]...) }

func TestJunkOnEveryLaneIsKeptApartAndOnlyDefersLaterSlots(t *testing.T) {
	s := newHealer(t, small)
	s.wantEveryLane(west)
	s.Tick(0)
	borders, detours := s.lanes(north)
	s.hear(north, s.junk(north, far, 1)...)
	s.hear(north, s.junk(north, far, 2)...)

	// One of the link's two faces leads west.
	passed := map[uint64]int{}
	for _, r := range s.sends(west, wire.Auth) {
		if passed[r.Seq]++; r.Ticket.IsAny() {
			t.Fatal("one lane's ticket widened another's")
		}
	}
	if passed[1] < len(detours)/3 || passed[2] == 0 || passed[2] > borders {
		t.Fatalf("passed on %v of %d borders and %d detours", passed, borders, len(detours))
	}
	if early := s.sends(north, wire.Again); len(early) > 0 {
		t.Fatalf("asked again before it had room: %+v", early)
	}

	s.hear(south, value(far, 1, "m"))
	s.hear(east, value(far, 1, "m"))
	if again := s.sends(north, wire.Again); len(again) != 1 || again[0].Seq != 2 {
		t.Fatalf("asked again for %+v", again)
	}
	s.hear(north, s.junk(north, far, 2)...)
	if rest := len(s.sends(west, wire.Auth)); passed[2]+rest != passed[1] {
		t.Errorf("passed on %d and then %d, want %d in all", passed[2], rest, passed[1])
	}
	s.hear(west, wire.Record{Kind: wire.Again, Source: far, Seq: 2})
	if resent := len(s.sends(west, wire.Auth)); resent != passed[1] {
		t.Errorf("sent %d again, want %d", resent, passed[1])
	}
}

func TestAStrayStillAuthorisesItsValueAndNoOther(t *testing.T) {
	for offered, accepted := range map[string][]string{"m": {"m"}, "lie": nil} {
		s := newHealer(t, small)
		s.crowd()
		s.hear(west, auth(1, "m"), auth(1, "m"))
		s.hear(east, auth(1, "m"))
		s.hear(north, value(far, 1, offered))
		s.wantAccepted(far, accepted...)
	}
}

func TestTwoStraysOnOneLaneAuthoriseAnyValue(t *testing.T) {
	s := newHealer(t, small)
	s.crowd()
	s.hear(west, auth(1, "lie"))
	s.says(east)
	s.hear(east, auth(1, "m")) // which has crossed the lie on the link
	if !slices.Contains(s.says(east), "auth any") {
		t.Error("the east was not told")
	}
	s.hear(north, value(far, 1, "m"))
	s.wantAccepted(far, "m")
}

func TestAStrayOnManyLanesIsPassedOnInOneRecord(t *testing.T) {
	s := newHealer(t, small)
	s.wantEveryLane(west)
	s.Tick(0)
	s.crowd()
	s.says(west)
	s.hear(north, auth(1, "junk"))
	if sent := s.sends(west, wire.Auth); len(sent) > 2 { // the second is for the lanes that crowd has used
		t.Errorf("sent %d records", len(sent))
	}
}

func TestAStrayCountsForTheLanesThatAreLaterJoinedWithIt(t *testing.T) {
	s := newHealer(t, small)
	s.wantEveryLane(south)
	s.Close(west)
	s.Close(east)
	s.Tick(0)
	s.crowd()
	s.hear(south, auth(1, "m"))
	s.Tick(healing.After)
	s.hear(north, value(far, 1, "m"))
	s.wantAccepted(far, "m")
}

// A source that is restored from an old copy can use a seq twice, with no ill will.
func TestALaneThatHasAuthorisedALoserIsNoWeakerForIt(t *testing.T) {
	s := newHealer(t, roomy)
	s.hear(west, value(far, 1, "old"))
	s.hear(south, value(far, 1, "new"))
	s.hear(east, value(far, 1, "new"))

	junk := auth(3, "junk")
	junk.Zones = []byte{1}
	s.hear(north, value(far, 3, "lie"), junk)
	s.hear(west, auth(3, "three"))
	s.hear(north, auth(3, "more junk"))
	for _, q := range []int{south, east} {
		s.hear(q, value(far, 2, "two"), value(far, 3, "three"))
	}
	s.wantAccepted(far, "new", "two", "three")
}

// passes counts the strays of a slot that go on from the north to the west.
func (s *subject) passes(seq uint64) int {
	s.hear(west, have(far, seq, 1))
	s.says(west)
	s.hear(north, s.junk(north, far, seq)...)
	return len(s.sends(west, wire.Auth))
}

func TestCrowdedValuesEarnDeepSlotsAndAnIdleSourceLosesThem(t *testing.T) {
	s := newHealer(t, roomy)
	s.wantEveryLane(west)
	s.Tick(0)
	borders, _ := s.lanes(north)
	if s.earn(far, 1); s.passes(5) > borders {
		t.Fatal("a value with no junk has earned deep slots")
	}
	s.passes(2)
	s.earn(far, 1)
	if again := s.sends(north, wire.Again); len(again) > 0 { // earn has taken them
		t.Fatalf("asked twice for %+v", again)
	}
	if s.passes(9) <= borders {
		t.Fatal("a value among junk has earned none")
	}

	both := auth(9, "another") // which makes one detour authorise any value
	both.Zones = oneLane(borders + s.onFace(north, west))
	s.hear(north, both)
	s.Tick(time.Minute)
	s.earn(1, 4000) // which wants the whole pool
	s.hear(north, wire.Record{Kind: wire.Return, Source: far})
	s.hear(west, wire.Record{Kind: wire.Again, Source: far, Seq: 9})
	kept := s.sends(west, wire.Auth)
	if len(kept) < 2 || len(kept) > borders || !slices.ContainsFunc(kept, func(r wire.Record) bool { return r.Ticket.IsAny() }) {
		t.Errorf("the slot has %d tickets for the west, or has forgotten the lane that authorises any", len(kept))
	}
	s.hear(north, s.junk(north, far, 9)[:borders]...)
	if conflicts := s.sends(west, wire.Auth); len(conflicts) > 0 {
		t.Errorf("the strays that it kept conflict with themselves: %+v", conflicts)
	}
	s.earn(far, 6)
	if again := s.sends(east, wire.Again); !slices.ContainsFunc(again, func(r wire.Record) bool { return r.Seq == 9 }) {
		t.Errorf("in the slot's turn it asks for %+v", again)
	}
}

func TestTicketsThatHaveLostTheirLanesTakeNoRoom(t *testing.T) {
	for name, crowded := range map[string]bool{"claims": false, "strays": true} {
		s := newReporter(t, small)
		s.wantEveryLane(west)
		if s.Tick(0); crowded {
			s.crowd()
		}
		s.hear(west, auth(1, "first"))
		before := weigh.Bytes(s.Node)
		for _, r := range s.junk(west, far, 1) {
			s.hear(west, r)
		}
		if more := weigh.Bytes(s.Node) - before; more > 1000 {
			t.Errorf("%s take %d bytes more", name, more)
		}
	}
}

func TestOnlyTheTruthAndOneLieAreKeptOnDetoursInAnySlot(t *testing.T) {
	s := newReporter(t, small)
	s.wantEveryLane(west)
	s.Tick(0)
	for tickets, r := range s.junk(west, far, 2)[20:23] {
		s.hear(west, r)
		s.hear(west, wire.Record{Kind: wire.Again, Source: far, Seq: 2})
		s.Tick(time.Duration(tickets) * time.Hour)
		if kept := len(s.sends(west, wire.Auth)); kept != min(tickets+1, 2) {
			t.Errorf("of %d tickets it keeps %d", tickets+1, kept)
		}
	}
}

func TestANeighbourHasNoDeepSlotsUntilItIsGrantedThem(t *testing.T) {
	s := newHealer(t, roomy)
	s.wantEveryLane(west)
	s.Tick(0)
	s.passes(1)
	for _, q := range []int{south, east} {
		s.hear(q, value(far, 1, "m"))
	}
	if borders, _ := s.lanes(north); s.passes(5) > borders {
		t.Error("the north, which has been told nothing, has them")
	}
}

func TestASlotThatKeptNoStrayIsAskedForToo(t *testing.T) {
	s := newReporter(t, small)
	s.wantEveryLane(west)
	s.Tick(0)
	s.hear(west, s.junk(west, far, 2)[20:23]...)
	s.hear(north, value(far, 1, "m"))
	s.hear(east, value(far, 1, "m"))
	if again := s.sends(west, wire.Again); len(again) != 1 {
		t.Errorf("it asks for %+v", again)
	}
}
