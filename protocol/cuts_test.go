package protocol_test

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/rig/weigh"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// The subject's border round its northern neighbour runs through these, and its
// eastern and western neighbours.
const (
	ring                = "1x1 at 4,5"
	opposite zones.Node = 24
)

// report is a cut of the ring, as it is numbered on a link.
func (s *subject) report(q int, lost zones.Node, hops int) wire.Record {
	shared := slices.DeleteFunc(slices.Clone(s.view.MyCtr), func(z zones.Zone) bool { return !z.OnBorder(s.view.Neighbours[q]) })
	return wire.Record{Kind: wire.Cut, Source: lost, Hops: hops, Lane: slices.IndexFunc(shared, func(z zones.Zone) bool { return z.Name == ring })}
}

// reports gives the hops that are sent about the ring and a node, in order.
func (s *subject) reports(q int, lost zones.Node) (hops []int) {
	for _, r := range s.sends(q, wire.Cut) {
		if r.Lane == s.report(q, lost, 0).Lane && r.Source == lost {
			hops = append(hops, r.Hops)
		}
	}
	return hops
}

func (s *subject) wantReports(at time.Duration, q int, lost zones.Node, want ...int) {
	s.t.Helper()
	if s.Tick(at); !slices.Equal(s.reports(q, lost), want) {
		s.t.Fatalf("at %v, it does not report %d with the hops %v", at, lost, want)
	}
}

func (s *subject) wantWidened(at time.Duration, want int) {
	s.t.Helper()
	s.Tick(at)
	if now, _ := s.Widened(east); len(now) != want {
		s.t.Fatalf("at %v, %q go round the eastern link, want %d borders", at, now, want)
	}
}

func (s *subject) loseEast() *subject {
	s.Close(east)
	s.Tick(0)
	s.Tick(healing.After)
	return s
}

const lone = 30 * time.Minute

func TestABorderThatIsCutOnceWaitsForHealLone(t *testing.T) {
	s := newReporter(t, small).loseEast()
	s.wantWidened(lone-1, 0)
	if at, _ := s.Wake(); at != lone || len(s.sends(north, wire.Want)) > 0 {
		t.Errorf("it wants detours, or asks to be woken at %v", at)
	}
	s.wantWidened(lone, 18)
	s.hear(west, s.report(west, opposite, 3))
	s.wantWidened(lone+time.Second, 18)
	s.link(east).wantWidened(lone+time.Second, 0)
	if _, ever := s.Widened(east); len(ever) != 18 || s.Widenings() != 18 {
		t.Errorf("it has widened %q, in %d steps", ever, s.Widenings())
	}
}

func TestWhatCountsAsASecondCut(t *testing.T) {
	for lost, widens := range map[zones.Node]int{opposite: 1, 45: 0, self: 0} { // 45 is the east
		s := newReporter(t, small).loseEast()
		s.hear(west, s.report(west, lost, 3))
		s.wantWidened(6*time.Second, widens)
		s.hear(west, s.report(west, lost, 0))
		s.wantWidened(7*time.Second, widens)
	}

	s := newReporter(t, small)
	s.hear(west, s.report(west, opposite, 3))
	s.wantWidened(time.Hour, 0) // a word joins nothing while the link is up

	s = newReporter(t, small)
	s.hear(west, s.report(west, opposite, 3))
	s.Tick(0)
	s.Close(east)
	s.Tick(0)
	s.hear(west, s.report(west, opposite, 0))
	s.Tick(healing.After - time.Second)
	s.wantWidened(healing.After, 0) // nor does one that has been taken back

	s = newReporter(t, small)
	s.Close(west)
	s.loseEast().wantWidened(6*time.Second, 12) // the borders that run straight through it

	s = newReporter(t, small)
	s.features = wire.Credit | wire.Detours
	s.link(west).loseEast().wantWidened(6*time.Second, 12)
	s.wantReports(6*time.Second, north, s.view.Neighbours[west]) // which is on no such border
	if s.sends(west, wire.Cut) != nil {
		t.Error("a released neighbour is sent reports")
	}
}

func TestABorderThatOneCutCanPartHealsAtOnce(t *testing.T) {
	s := alone(t, small, healing, wire.Credit|wire.Detours|wire.Cuts)
	s.view.Whole = func(border int) bool { return s.view.MyCtr[border].Name != ring }
	s.restart(small, healing).link(north, west, east, south).loseEast().wantWidened(healing.After, 1)
}

func TestAnEvictionWidensEveryBorderAtOnce(t *testing.T) {
	s := newReporter(t, small)
	s.Close(east)
	s.Evict(east)
	s.wantWidened(0, 18)
}

func TestALinkIsReportedEvenWhileItWaitsForHealFirst(t *testing.T) {
	s := alone(t, small, healing, wire.Credit|wire.Detours|wire.Cuts).link(north, west, south)
	lost := s.view.Neighbours[east]
	s.wantReports(0, west, lost)
	s.wantReports(healing.After-1, west, lost)
	s.wantReports(healing.After, west, lost, 1)
	s.hear(west, s.report(west, opposite, 3))
	s.wantWidened(healing.FirstWait-1, 0)
	s.wantWidened(healing.FirstWait, 1)
	s.Greet(west, s.features)
	s.Open(west)
	s.wantReports(healing.FirstWait, west, lost)
	s.hear(west, wire.Record{Kind: wire.Ready})
	s.wantReports(healing.FirstWait+time.Second, west, lost, 1)
	s.link(east).wantReports(healing.FirstWait+2*time.Second, west, lost, 0)
}

func TestAReportGoesAsFarAsItsBorderAndDiesWithItsLink(t *testing.T) {
	s := newReporter(t, small)
	s.hear(west, s.report(west, opposite, 8))
	s.wantReports(1*time.Second, east, opposite) // the ring has eight nodes
	s.hear(west, s.report(west, opposite, 7))
	s.wantReports(2*time.Second, east, opposite, 8)
	s.hear(west, s.report(west, opposite, 3))
	s.wantReports(3*time.Second, east, opposite, 4)
	lost := s.Lost()
	s.Close(west)
	if s.wantReports(4*time.Second, east, opposite, 0); !slices.Equal(lost, []zones.Node{opposite}) || len(s.Lost()) > 0 {
		t.Errorf("%v were lost, and %v still are", lost, s.Lost())
	}
}

func TestAnEchoIsNotPassedOnButAnotherWayIs(t *testing.T) {
	for _, echo := range []bool{true, false} {
		s := newReporter(t, small)
		s.hear(east, s.report(east, opposite, 3))
		s.hear(west, s.report(west, opposite, 5))
		s.wantReports(time.Second, west, opposite, 4)
		s.wantReports(time.Second, east, opposite)
		s.hear(east, s.report(east, opposite, 0))
		s.wantReports(2*time.Second, west, opposite, 0)
		if s.hear(west, s.report(west, opposite, 5)); echo {
			s.hear(west, s.report(west, opposite, 0))
		}
		s.wantReports(3*time.Second, east, opposite)
		if at, _ := s.Wake(); at != 2*time.Second+healing.After/2 {
			t.Errorf("it keeps quiet until %v", at)
		} else if echo {
			s.wantReports(at, east, opposite)
		} else {
			s.wantReports(at, east, opposite, 6)
		}
	}
}

func TestAReportMustBeOfTheLinksOwnBorders(t *testing.T) {
	for _, r := range []wire.Record{{Kind: wire.Cut, Source: self, Lane: 18, Hops: 1}, {Kind: wire.Cut, Source: far, Hops: 1}, {Kind: wire.Want, Lane: 1000}} {
		if err := newReporter(t, small).Receive(west, frameOf(r)); !errors.Is(err, wire.ErrMalformed) {
			t.Errorf("%+v: %v", r, err)
		}
	}
	for _, features := range []wire.Features{wire.Credit | wire.Detours, wire.Credit | wire.Cuts, wire.Detours | wire.Cuts} {
		s := alone(t, small, healing, features).link(west)
		if err := s.Receive(west, frameOf(s.report(west, opposite, 1))); !errors.Is(err, wire.ErrMalformed) {
			t.Errorf("with the features %b: %v", features, err)
		}
	}
}

func TestTheLoneWaitCountsTimeWithSomeLinkAndOutlastsARestart(t *testing.T) {
	s := newReporter(t, small).loseEast()
	s.Tick(10 * time.Minute)
	s.Close(north)
	s.Close(west)
	s.Close(south)
	s.Tick(time.Hour)
	s.Tick(2 * time.Hour)
	if at, due := s.Wake(); due {
		t.Errorf("with no link it asks to be woken at %v", at)
	}

	s.restart(small, s.Healing()).link(north, west, south).Tick(0)
	s.wantHealed(healing.After, east)
	s.wantWidened(20*time.Minute-1, 0)
	s.wantWidened(20*time.Minute, 18)

	s.link(east)
	if h := s.Healing(); h.Before != 0 || h.Waited[east] != 0 {
		t.Errorf("after a restart it would wait as in %+v", h)
	}
	s.Close(east)
	s.Tick(21 * time.Minute)
	s.wantWidened(21*time.Minute+lone-1, 0)
}

func TestAnOutageLeavesNothingBehindOnceNothingIsOpenOnADetour(t *testing.T) {
	for name, open := range map[string]wire.Record{"an authorisation": auth(2, "junk"), "a figure": {Kind: wire.Floor, Source: far, Floor: 3, Zones: everyZone}} {
		s := newReporter(t, small)
		s.earn(far, 1)
		s.flush()
		before := weigh.Bytes(s.Node)
		s.Close(west)
		s.loseEast().hear(south, open)
		s.link(west, east)
		after := func(at time.Duration) int {
			s.flush()
			s.Tick(at)
			s.Tick(at + time.Minute)
			return weigh.Bytes(s.Node) - before
		}
		kept := after(time.Hour)
		s.earn(far, 40)
		if left := after(2 * time.Hour); kept < 50_000 || left > 5000 {
			t.Errorf("with %s open it holds %d bytes more, and then %d", name, kept, left)
		}
	}
}
