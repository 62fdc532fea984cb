package protocol_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

func TestExitWaitsForEveryGuard(t *testing.T) {
	s := newSubject(t, small)
	s.hear(north, value(far, 1, "m"))
	s.wantAccepted(far)
	if waiting := s.Waiting(far); len(waiting) != 1 || len(waiting[0].Missing) != 1+2+3 {
		t.Errorf("waiting: %+v", waiting)
	}
	s.hear(west, auth(1, "m"))
	s.wantAccepted(far, "m")
}

func TestDiffHeedsOnlyANeighbourOnTheBorder(t *testing.T) {
	s := newSubject(t, small)
	s.hear(north, value(far, 1, "lie"), auth(1, "lie")) // it is in the guards' cores
	s.hear(south, auth(1, "lie"))                       // it is outside them
	s.wantAccepted(far)
}

func TestAnAuthorisationIsForOneValue(t *testing.T) {
	long := string(bytes.Repeat([]byte("m"), 40))
	s := newSubject(t, small)
	s.hear(north, value(far, 1, long+"!"))
	s.hear(west, auth(1, long))
	s.wantAccepted(far)
	s.hear(south, value(far, 1, long))
	s.wantAccepted(far, long)
}

func TestTwoAuthorisationsBecomeAnyAndCannotCrowdOutTheTruth(t *testing.T) {
	s := newSubject(t, small)
	s.hear(west, auth(1, "lie"))
	s.wantSaid(east, "auth")
	s.hear(west, auth(1, "another"))
	s.wantSaid(east, "auth any")
	s.hear(north, value(far, 1, "truth"))
	s.wantAccepted(far, "truth")
}

func TestValuesAreAcceptedInOrderAndWithinTheWindow(t *testing.T) {
	s := newSubject(t, small)
	for _, seq := range []uint64{5, 4, 3, 2} {
		s.hear(north, value(far, seq, fmt.Sprint(seq)))
		s.hear(west, auth(seq, fmt.Sprint(seq)))
	}
	s.wantAccepted(far)
	s.hear(north, value(far, 1, "1"))
	s.hear(west, value(far, 1, "1"))
	s.wantAccepted(far, "1", "2", "3", "4")
}

func TestANodeIgnoresItsOwnName(t *testing.T) {
	s := newSubject(t, small)
	for q := range 4 {
		s.hear(q, value(self, 1, "lie"), have(self, 9, 9))
	}
	s.wantSaid(east)
	if seq := s.Init([]byte("m")); seq != 1 || !s.Stale() {
		t.Errorf("published as %d; stale is %v", seq, s.Stale())
	}
}

func TestSendingKeepsToBothQuotasAndRestartsWithTheLink(t *testing.T) {
	s := newSubject(t, small)
	for _, size := range []int{64, 60, 10, 1, 1, 1, 1} {
		s.Init(make([]byte, size))
	}
	s.wantSaid(east, "value 1", "value 2", "have 8 from 1")
	s.hear(east, have(self, 2, 1))
	s.wantSaid(east, "value 3", "value 4", "value 5")
	s.Open(east)
	s.wantSaid(east, "have 8 from 1", "ready")
	s.hear(east, have(self, 7, 1), wire.Record{Kind: wire.Ready})
	s.wantSaid(east, "value 7")
}

func TestAFloorPassesTheZonesToo(t *testing.T) {
	s := newSubject(t, small)
	s.hear(north, have(far, 500, 500))
	s.wantSaid(east, "floor")
	s.hear(west, wire.Record{Kind: wire.Floor, Source: far, Floor: 100, Zones: everyZone})
	if floor, next := s.log.Range(far); floor != 100 || next != 100 {
		t.Errorf("at floor %d and next %d", floor, next)
	}
	s.wantSaid(north, "have 100 from 100")
}

func TestAFloorThatACrashLostIsRestored(t *testing.T) {
	values := log{self: &run{floor: 1, values: make([]string, 41)}}
	protocol.New(zones.ViewOf(torus(10, 3), self), small, values)
	if floor, next := values.Range(self); floor != 10 || next != 42 {
		t.Errorf("at floor %d and next %d", floor, next)
	}
}

func TestOneLiarNeitherStallsNorReleasesASource(t *testing.T) {
	s := newSubject(t, small)
	for s.Room() > 0 {
		s.Init(nil)
	}
	s.hear(north, have(self, 1000, 1))
	if _, next := s.log.Range(self); next != 17 || s.Room() != 0 || s.Stale() {
		t.Fatalf("got to %d, with room for %d", next, s.Room())
	}
	if s.hear(west, have(self, 7, 1)); s.Room() != 6 {
		t.Errorf("room for %d", s.Room())
	}
}

func TestARelayBoundsAByzantineSource(t *testing.T) {
	s := newSubject(t, small)
	source, next := s.view.Neighbours[north], uint64(1)
	for now := time.Duration(0); now <= time.Second; now += time.Millisecond {
		s.Tick(now)
		for range 10 {
			_, next = s.log.Range(source)
			s.hear(north, value(source, next, "m"))
		}
	}
	if allowed := uint64(small.History + 4*small.Rate); next < allowed-5 || next > allowed+5 {
		t.Errorf("got to %d in a simulated second, want about %d", next, allowed)
	}
}

func TestAPausedNodeCatchesUp(t *testing.T) {
	s := newSubject(t, small)
	source := s.view.Neighbours[north]
	s.Pause(true)
	s.hear(north, value(source, 1, "m"))
	s.Tick(time.Second)
	s.wantAccepted(source)
	s.Pause(false)
	s.Tick(time.Second)
	s.wantAccepted(source, "m")
}

func TestRecordsThatBreakTheMeshsLimitsAreMalformed(t *testing.T) {
	for _, r := range []wire.Record{value(100, 1, ""), value(far, 1, string(make([]byte, 65)))} {
		if err := newSubject(t, small).Receive(north, frameOf(r)); !errors.Is(err, wire.ErrMalformed) {
			t.Errorf("%+v: %v", r, err)
		}
	}
}

func TestANeighbourCannotMakeMoreBytesWaitThanItsWindow(t *testing.T) {
	s := newSubject(t, small)
	long := strings.Repeat("m", 60)
	s.hear(north, value(far, 1, long), value(far, 2, long), value(far, 3, long))
	s.hear(west, auth(1, long), auth(2, long), auth(3, long))
	s.wantAccepted(far, long, long)
}

func TestAValueThatDoesNotFitIsReadOnlyOnce(t *testing.T) {
	s := newSubject(t, small)
	for range 3 {
		s.Init(make([]byte, 60))
	}
	s.wantSaid(east, "value 1", "value 2")
	s.log[self].reads = 0
	for range 10 {
		s.hear(east, have(self, 1, 1))
		s.wantSaid(east)
	}
	if s.log[self].reads > 0 {
		t.Errorf("read %d values and sent none", s.log[self].reads)
	}
	s.hear(east, have(self, 2, 1))
	s.wantSaid(east, "value 3")
}

func TestAByzantineSourceCannotRaiseItsFloorFasterThanItsRate(t *testing.T) {
	s := newSubject(t, small)
	source := s.view.Neighbours[north]
	for floor := range uint64(1000) {
		s.hear(north, have(source, 2+floor, 2+floor))
	}
	if floor, _ := s.log.Range(source); floor > uint64(small.History)+2 {
		t.Errorf("the floor rose %d times in no time", floor-1)
	}
	at, _ := s.Wake()
	s.Tick(at)
	if floor, _ := s.log.Range(source); floor != 1001 {
		t.Errorf("the floor stayed at %d", floor)
	}
}

func TestAGapSaysWhetherTheNodeWasAwayOrBehind(t *testing.T) {
	s := newSubject(t, small)
	source := s.view.Neighbours[north]
	s.hear(north, have(source, 11, 11), value(source, 11, "m"), have(source, 15, 15))
	s.Tick(time.Minute)
	s.hear(north, have(source, 115, 115))
	if got, want := s.Skipped(), (protocol.Skips{Away: 110, Behind: 3}); got != want {
		t.Errorf("skipped %+v, want %+v", got, want)
	}
}

func TestIncidentsAreReportedAndHonestTrafficIsNot(t *testing.T) {
	s := newSubject(t, small)
	var seen []string
	s.Observe(func(i protocol.Incident) {
		seen = append(seen, fmt.Sprintf("%d from %d at %d: %s/%s", i.Kind, i.Link, i.Seq, i.Offered, i.Accepted))
	})
	s.hear(north, value(far, 1, "m"))
	s.hear(west, value(far, 1, "m"))
	s.hear(east, value(far, 1, "m"), auth(1, "m"))

	s.hear(south, value(far, 1, "late"), value(far, 1, "repeated"), value(far, 2, "lie"), value(far, 9, "far ahead"))
	s.hear(north, auth(2, "lie"), value(far, 2, "m"))
	s.hear(west, value(far, 2, "m"))
	want := []string{"0 from 3 at 1: late/m", "2 from 3 at 9: /", "1 from 0 at 2: lie/m", "0 from 3 at 2: lie/m"}
	if !slices.Equal(seen, want) {
		t.Errorf("saw %q, want %q", seen, want)
	}
}
