package analysis

import (
	"slices"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

// In each case the nodes that depend on the starved have dependants in turn.
func TestTheServedNeedNothingFromTheUnserved(t *testing.T) {
	mesh := must(zones.NewTorus(square(12), zones.Thick(square(12))))
	a := New(mesh)
	for name, silent := range map[string]string{
		"3,5":  "1,5 5,5 6,12 8,4 10,5 11,11 12,11",
		"6,10": "5,1 5,10 6,1 7,7 9,1 10,7",
	} {
		source, dead := parse(mesh, name)[0], parse(mesh, silent)
		starvedWithout := func(more []zones.Node) []zones.Node {
			return a.Predict(source, Faults{Dead: slices.Concat(dead, more)}).Starved
		}
		o := a.Predict(source, Faults{Dead: dead})
		lost := o.Starved
		rounds := 0
		for more := starvedWithout(lost); len(more) > 0; more = starvedWithout(lost) {
			lost, rounds = slices.Concat(lost, more), rounds+1
		}
		if slices.Sort(lost); !slices.Equal(o.Unserved, lost) || rounds < 2 {
			t.Errorf("from %s, %v are unserved, and %v are lost in %d rounds", name, o.Unserved, lost, rounds)
		}
	}
}
