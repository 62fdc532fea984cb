package daemon_test

import (
	"testing"

	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/internal/rig"
)

func TestANodeThatCannotBeCalledLinksWithEveryNeighbour(t *testing.T) {
	s := newSite(t, "3", plan.Tuning{})
	hidden := s.at("2,2")
	for neighbour := range hidden.wires {
		s.at(neighbour).wires["2,2"].cut(true)
	}
	wantStory(t, s.up().boxes, "2,2", hidden.publish(1, 3).Last, "1-3")
}

func TestCallsThatCrossLeaveOneLink(t *testing.T) {
	s := newSite(t, "3", plan.Tuning{})
	lower, higher := s.at("1,1").wires["1,2"], s.at("1,2").wires["1,1"]
	lower.cut(true)
	s.up()
	// From now on the higher end calls back at once, as the lower one does.
	lower.cut(false)
	for i := 1; i <= 10; i++ {
		for _, wire := range []*cable{lower, higher} {
			wire.cut(true)
			wire.cut(false)
		}
		s.at("1,2").read("1,1", s.at("1,1").publish(i, i).Last)
		s.up()
		rig.Eventually(t, func() error {
			return rig.Unless(lower.carrying()+higher.carrying() == 1, "there are %d and %d connections", lower.carrying(), higher.carrying())
		})
	}
}
