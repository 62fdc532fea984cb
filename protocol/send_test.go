package protocol_test

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/rig/weigh"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
)

func TestWhatDoesNotFitAFrameGoesInTheNext(t *testing.T) {
	s := newSubject(t, protocol.Limits{MaxValue: 4096, History: 256, Rate: 100, Window: 100, WindowBytes: 1 << 20})
	for range 100 {
		s.Init(make([]byte, 4096))
	}
	if first := len(s.says(east)); first > 20 || first+len(s.sends(east, wire.Value)) < 100 {
		t.Errorf("the first frame had %d records, and the rest did not follow", first)
	}
}

func TestProgressIsReportedByHalfAWindowOfSlotsOrOfBytes(t *testing.T) {
	for size, reported := range map[int]bool{63: false, 64: true} {
		s := newSubject(t, small)
		source := s.view.Neighbours[east]
		s.hear(north, value(source, 1, strings.Repeat("m", size)))
		s.hear(east, value(source, 1, strings.Repeat("m", size)))
		if said := s.says(north); slices.Contains(said, "have 2 from 1") != reported {
			t.Errorf("after %d bytes it says %q", size, said)
		}
	}
	s := newSubject(t, small)
	for seq := range uint64(2) {
		s.hear(north, value(far, seq+1, "m"))
		s.hear(west, value(far, seq+1, "m"))
		s.wantSaid(north, [][]string{nil, {"have 3 from 1"}}[seq]...)
	}
}

func TestASourceThatIsBehindItsOwnValuesHearsSoAtOnce(t *testing.T) {
	s := newSubject(t, small)
	source := s.view.Neighbours[east]
	s.hear(north, value(source, 1, "m"))
	s.hear(west, value(source, 1, "m"))
	s.wantSaid(east, "have 2 from 1")
}

func floor(figure uint64, lanes []byte) wire.Record {
	return wire.Record{Kind: wire.Floor, Source: far, Floor: figure, Zones: lanes}
}

func TestFiguresGoNoFasterThanATrueFloorCanRise(t *testing.T) {
	s := newSubject(t, small)
	s.hear(north, floor(100, everyZone))
	s.wantSaid(north)
	s.wantSaid(east, "floor")
	s.hear(north, floor(101, everyZone))
	s.wantSaid(east)
	at, _ := s.Wake()
	s.Tick(at)
	s.wantSaid(east, "floor")

	s.hear(north, floor(102, everyZone), have(far, 5, 5))
	s.hear(west, have(far, 5, 5))
	s.wantSaid(east, "floor", "have 5 from 5") // as its own has risen
}

func TestEachLaneKeepsItsOwnFigure(t *testing.T) {
	s := newReporter(t, small)
	s.wantEveryLane(west)
	s.Tick(0)
	borders, detours := s.lanes(north)
	for bit := range borders + len(detours) {
		s.hear(north, floor(uint64(1000-bit), oneLane(bit)))
	}
	figures := map[uint64]bool{}
	for _, r := range s.sends(west, wire.Floor) {
		figures[r.Floor] = true
	}
	s.hear(north, floor(2, everyZone))
	s.Tick(time.Second)
	s.hear(west, wire.Record{Kind: wire.Again, Source: far, Seq: 1})
	lanes := s.passes(1)
	if lower := s.sends(west, wire.Floor); len(figures) != lanes || len(lower) > 0 {
		t.Errorf("%d figures went on for %d lanes, and then %+v", len(figures), lanes, lower)
	}
}

func TestAValueOutlivesTheLinkOfOneNeighbourThatOfferedIt(t *testing.T) {
	s, long := newSubject(t, small), strings.Repeat("m", 40)
	s.hear(north, value(far, 1, long))
	s.hear(south, value(far, 1, long))
	s.link(south).hear(west, auth(1, long))
	s.wantAccepted(far, long)
}

func TestAnAuthorisationForAnotherValueIsBlamedOnItsSenderAlone(t *testing.T) {
	s := newSubject(t, small)
	var blamed []int
	s.Observe(func(i protocol.Incident) { blamed = append(blamed, i.Link) })
	s.hear(south, auth(1, "lie"))
	s.hear(north, value(far, 1, "m"))
	s.hear(west, value(far, 1, "m"))
	if !slices.Equal(blamed, []int{south}) {
		t.Errorf("it blames the links %v", blamed)
	}
}

func TestAnAuthorisationIsTakenAndSentOnlyWithinBothWindows(t *testing.T) {
	s := newHealer(t, roomy)
	slots, _ := roomy.Guaranteed()
	overruns := 0
	s.Observe(func(protocol.Incident) { overruns++ })
	s.hear(east, wire.Record{Kind: wire.Grant, Source: far, Slots: 2, Bytes: 4096})
	s.hear(west, auth(2, "m"), auth(3, "m"), auth(uint64(slots)+1, "m"))
	if sent := s.sends(east, wire.Auth); len(sent) != 1 || sent[0].Seq != 2 || overruns != 1 {
		t.Errorf("it sent %+v, and saw %d overruns", sent, overruns)
	}
}

func TestOnlyANeighboursFirstValueWaitsAndItsBytesAreFreedOnce(t *testing.T) {
	s, long := newSubject(t, small), strings.Repeat("m", 60)
	s.hear(north, value(far, 1, long), value(far, 1, long+"!"), value(far, 2, long))
	if waiting := s.Waiting(far); len(waiting) != 1 || string(waiting[0].Value) != long {
		t.Errorf("waiting: %+v", waiting)
	}
	s.hear(west, auth(1, long), auth(2, long))
	s.wantAccepted(far, long, long)
}

func TestAValueWhoseLanesAuthoriseAnyStillWaits(t *testing.T) {
	s := newSubject(t, small)
	s.hear(north, value(far, 1, "m"), auth(1, "other"))
	s.hear(east, auth(1, "a third"), auth(1, "a fourth"))
	s.wantAccepted(far, "m")
}

func TestANeighbourThatDoesNotHealIsNeverAskedAgainOrSentADetour(t *testing.T) {
	s := newReporter(t, small)
	s.wantEveryLane(west)
	s.Tick(0)
	s.features = 0
	s.link(west).crowd()
	s.hear(west, slices.Repeat([]wire.Record{auth(1, "m")}, 100)...)
	s.hear(north, auth(2, "m"))
	before := s.Sent().Controls
	for _, r := range s.sends(west, wire.Auth) {
		if len(r.Zones) > 3 {
			t.Errorf("it is sent the lanes %x", r.Zones)
		}
	}
	if s.Sent().Controls > before {
		t.Error("it is sent a record that it does not know")
	}
}

func TestASlotThatIsAskedForIsSentOnceMore(t *testing.T) {
	s := newReporter(t, small)
	s.hear(west, auth(1, "m"))
	s.wantSaid(east, "auth")
	s.hear(east, wire.Record{Kind: wire.Again, Source: far, Seq: 1})
	s.wantSaid(east, "auth")
	s.hear(east, have(far, 1, 1), wire.Record{Kind: wire.Ready})
	s.wantSaid(east)
}

func TestAFigureIsNotToldToTheNeighbourThatSaidIt(t *testing.T) {
	s := newSubject(t, small)
	s.hear(west, floor(100, everyZone))
	s.wantSaid(west)
	s.wantSaid(east, "floor")
}

func TestASourceResumesPastItsOldValues(t *testing.T) {
	s := newSubject(t, small)
	if s.Resume(100); s.Init(nil) != 100 {
		t.Error("it numbers from elsewhere")
	}
}

func TestASourceWaitsOnceForALinkThatTakesNothing(t *testing.T) {
	s := newSubject(t, small)
	after := func(turns int) int {
		for range turns {
			s.hear(west, have(far, 1, 1))
			s.says(west)
		}
		return weigh.Bytes(s.Node)
	}
	if first, last := after(1), after(1000); last > first {
		t.Errorf("it held %d bytes, and now %d", first, last)
	}
}

func TestWindowsThatComeAndGoNeverUseUpALinksTracking(t *testing.T) {
	s := newHealer(t, roomy)
	for round := range uint64(80) { // of 4,096 each, which is more than a link may track at once
		for range 4096 {
			s.Init(nil)
		}
		s.hear(east, wire.Record{Kind: wire.Grant, Source: self, Slots: 4096, Bytes: 4096})
		if s.flush(); s.Unsent(east, self) > 0 {
			t.Fatalf("in round %d, %d values are not sent", round, s.Unsent(east, self))
		}
		s.hear(east, have(self, 1+4096*(round+1), 1), wire.Record{Kind: wire.Grant, Source: self, Slots: 32, Bytes: 4096})
		s.flush()
	}
}
