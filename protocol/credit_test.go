package protocol_test

import (
	"errors"
	"maps"
	"slices"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/rig/weigh"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

var roomy = protocol.Limits{MaxValue: 64, History: 1 << 16, Rate: 1 << 20, Window: 64, WindowBytes: 4096}

// earn has a source's values accepted, and returns its last grant to the north.
func (s *subject) earn(source zones.Node, values int) (grant wire.Record) {
	for range values {
		_, next := s.log.Range(source)
		for _, q := range []int{north, west, east, south} {
			s.hear(q, value(source, next, "m"))
		}
	}
	for _, r := range s.sends(north, wire.Grant) {
		if r.Source == source {
			grant = r
		}
	}
	return grant
}

func TestOnlyAcceptedValuesEarnCredit(t *testing.T) {
	s := newHealer(t, roomy)
	guaranteed, _ := roomy.Guaranteed()
	for seq := range uint64(1000) {
		s.hear(north, value(1, 1+seq, "lie"), have(1, 1+seq, 1))
	}
	if grants := s.sends(north, wire.Grant); len(grants) > 0 {
		t.Errorf("offers earned %+v", grants)
	}
	if grant := s.earn(far, 200); grant.Slots < 4*guaranteed {
		t.Errorf("200 values at once earned %d slots", grant.Slots)
	}
}

func TestANeighbourOfVersion1KeepsItsFixedWindowAndHearsNothingNew(t *testing.T) {
	s := alone(t, roomy, healing, 0).link(north, west, east, south)
	s.Close(south)
	s.Tick(0)
	s.Tick(time.Hour)
	s.earn(far, 200)
	for range 100 {
		s.Init(nil)
	}
	if sent := s.sends(east, wire.Value); len(sent) != roomy.Window || s.Sent().Controls > 0 {
		t.Errorf("sent %d values and %d new records", len(sent), s.Sent().Controls)
	}
	for _, kind := range []wire.Kind{wire.Grant, wire.Return, wire.Again, wire.Want} {
		if err := s.Receive(north, frameOf(wire.Record{Kind: kind, Seq: 1, Slots: 1, Bytes: 1})); !errors.Is(err, wire.ErrMalformed) {
			t.Errorf("kind %d: %v", kind, err)
		}
	}
}

func TestCreditIsReusedOnlyOnceItIsReturned(t *testing.T) {
	s := newHealer(t, roomy)
	large := s.earn(far, 4000).Slots
	s.Tick(time.Minute) // far is now idle
	if grant := s.earn(1, 4000); grant.Slots > large/2 {
		t.Fatalf("granted %d slots while %d were still out", grant.Slots, large)
	}

	// What was in flight under the old window is still taken.
	var overruns int
	s.Observe(func(protocol.Incident) { overruns++ })
	last := value(far, 4000+uint64(large), "m")
	s.hear(north, last, wire.Record{Kind: wire.Return, Source: far})
	if grant := s.earn(1, 0); grant.Slots < large/2 || overruns > 0 {
		t.Errorf("granted %d slots once %d were back; %d overruns", grant.Slots, large, overruns)
	}
	if s.hear(north, last); overruns != 1 {
		t.Error("the old window is still open")
	}
}

func TestBusySourcesShareThePoolAndLeaveEachItsGuarantee(t *testing.T) {
	s := newHealer(t, roomy)
	slots := map[zones.Node]int{}
	for round := range 20 {
		s.Tick(time.Duration(round) * 300 * time.Millisecond)
		for source := range zones.Node(min(1+round, 5)) { // the first has a head start
			for range 500 {
				_, next := s.log.Range(source)
				s.hear(north, value(source, next, "m"))
				s.hear(west, value(source, next, "m"))
			}
			for _, grant := range s.sends(north, wire.Grant) {
				if grant.Slots < slots[grant.Source] {
					s.hear(north, wire.Record{Kind: wire.Return, Source: grant.Source})
				}
				slots[grant.Source] = grant.Slots
			}
		}
	}
	guaranteed, _ := roomy.Guaranteed()
	shares := slices.Sorted(maps.Values(slots))
	if len(shares) != 5 || shares[0] < 2*guaranteed || shares[4] > shares[0]*8/5 {
		t.Errorf("the windows are %v", slots)
	}
}

func TestASenderReturnsCreditAndStartsAgain(t *testing.T) {
	s := newHealer(t, small)
	for range 8 {
		s.Init([]byte("m"))
	}
	s.wantSaid(east, "value 1", "value 2", "have 9 from 1")
	s.hear(east, wire.Record{Kind: wire.Grant, Source: self, Slots: 5, Bytes: 128})
	s.wantSaid(east, "value 3", "value 4", "value 5")
	s.hear(east, have(self, 2, 1), wire.Record{Kind: wire.Grant, Source: self, Slots: 2, Bytes: 128})
	s.wantSaid(east, "return", "value 2", "value 3")
}

func TestNoGrantFollowsASmallerOneUntilItIsAnswered(t *testing.T) {
	s := newHealer(t, roomy)
	s.earn(far, 4000)
	s.Tick(time.Minute)
	s.earn(1, 4000) // which takes far's credit
	s.Tick(2 * time.Minute)
	if grant := s.earn(far, 4000); grant.Slots > 0 {
		t.Errorf("granted %+v", grant)
	}
}

// lentSlotsAreKept fills far's lent window from the north, and reports whether its
// last slot is still there after some change.
func lentSlotsAreKept(t *testing.T, change func(*subject)) bool {
	s := newHealer(t, roomy)
	last := 4000 + uint64(s.earn(far, 4000).Slots)
	s.flush()
	before := weigh.Bytes(s.Node)
	for seq := uint64(4001); seq <= last; seq++ {
		s.hear(north, auth(seq, "junk"))
	}
	filled := weigh.Bytes(s.Node)
	change(s)
	s.flush()
	s.wantEveryLane(west) // which widens the slots that are kept, and clears those that are spare
	s.Tick(time.Second)
	return weigh.Bytes(s.Node)-before > 2*(filled-before)
}

func TestLentSlotsGoWhenNoNeighbourMayFillThem(t *testing.T) {
	returnAll := func(s *subject, links ...int) {
		s.flush()
		for _, q := range links {
			s.hear(q, wire.Record{Kind: wire.Return, Source: far})
		}
	}
	for name, c := range map[string]struct {
		change func(*subject)
		kept   bool
	}{
		"one reconnects": {func(s *subject) { s.link(north) }, true},
		"all reconnect": {func(s *subject) {
			for q := range 4 {
				s.Close(q)
			}
			s.link(west)
		}, false},
		"one goes back to version 1": {func(s *subject) {
			s.Open(north)
			s.hear(north, wire.Record{Kind: wire.Ready})
			returnAll(s, west, east, south)
		}, false},
	} {
		if lentSlotsAreKept(t, c.change) != c.kept {
			t.Errorf("when %s, kept is not %v", name, c.kept)
		}
	}
}

func TestANeighbourThatHasGoneBackToVersion1IsLentNothing(t *testing.T) {
	s := newHealer(t, roomy)
	s.Open(north)
	if grant := s.link(north).earn(far, 200); grant.Slots > 0 || len(s.sends(west, wire.Grant)) == 0 {
		t.Errorf("granted %+v", grant)
	}
}
