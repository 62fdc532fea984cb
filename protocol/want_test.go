package protocol_test

import (
	"slices"
	"testing"
	"time"

	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// onFace is the number, on link q, of the first detour that it shares with another.
func (s *subject) onFace(q, other int) int {
	_, detours := s.lanes(q)
	return slices.IndexFunc(detours, func(d zones.Detour) bool { return d.Links>>other&1 == 1 })
}

func TestAWantGoesRoundItsFaceAsFarAsItsEntry(t *testing.T) {
	const stranger zones.Node = 7
	for _, c := range []struct {
		entry      zones.Node
		hops, want int
	}{{stranger, 5, 6}, {stranger, wire.MaxHops - 1, wire.MaxHops}, {stranger, wire.MaxHops, 0}, {43, 5, 0}} { // 43 is the west
		s := newReporter(t, small)
		s.hear(north, wire.Record{Kind: wire.Want, Source: c.entry, Lane: s.onFace(north, west), Hops: c.hops})
		s.Tick(time.Second)
		got := s.sends(west, wire.Want)
		if len(got) != min(c.want, 1) || c.want > 0 && (got[0].Hops != c.want || got[0].Source != c.entry || got[0].Lane != s.onFace(west, north)) {
			t.Errorf("%+v: it wants %+v", c, got)
		}
		if others := len(s.sends(north, wire.Want)) + len(s.sends(east, wire.Want)) + len(s.sends(south, wire.Want)); others > 0 {
			t.Errorf("%+v: it has %d wants of the others", c, others)
		}
	}
}

func TestAWantAndAnAuthorisationCrossALinkOnlyWhileItCountsAsDown(t *testing.T) {
	s := newReporter(t, small)
	_, all := s.lanes(east)
	_, own := s.lanes(north)
	lane := slices.IndexFunc(own, func(d zones.Detour) bool { // of a zone that has the faces on both sides of the link
		return d.Links>>east&1 == 1 && slices.ContainsFunc(all, func(o zones.Detour) bool { return o.Zone == d.Zone && o.Links>>south&1 == 1 })
	})
	s.hear(north, wire.Record{Kind: wire.Want, Source: 7, Lane: lane, Hops: 5})
	s.loseEast()
	wants := s.sends(south, wire.Want)
	if len(wants) != 1 || wants[0].Hops != 6 || wants[0].Source != self {
		t.Fatalf("it wants %+v", wants)
	}
	borders, _ := s.lanes(south)
	crosses := func(seq uint64) bool {
		r := auth(seq, "m")
		r.Zones = oneLane(borders + wants[0].Lane)
		s.hear(south, r)
		return len(s.sends(north, wire.Auth)) > 0
	}
	if !crosses(1) {
		t.Error("the two faces are not joined")
	}
	if s.link(east); crosses(2) {
		t.Error("they are still joined")
	}
}

func TestAWaitingValueIsAuthorisedOnALaneThatIsWantedLater(t *testing.T) {
	s := newReporter(t, small)
	s.hear(west, value(far, 1, "m"))
	s.flush()
	want := wire.Record{Kind: wire.Want, Lane: s.onFace(north, west), Hops: 1}
	for round, sent := range []int{1, 0} { // and only once, however long it goes unwanted between
		s.hear(north, want)
		if s.Tick(time.Duration(1+2*round) * time.Hour); len(s.sends(north, wire.Auth)) != sent {
			t.Errorf("in round %d it does not send %d", round, sent)
		}
		s.hear(north, wire.Record{Kind: wire.Want, Lane: want.Lane})
		s.Tick(time.Duration(1+2*round)*time.Hour + time.Second)
		s.Tick(time.Duration(2+2*round) * time.Hour)
	}
}
