package advice

import (
	"strings"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

func TestAnOutlookKnowsWhatAChangeLoses(t *testing.T) {
	outlook := func(order int, lay func(zones.Size, zones.Family) (*zones.Lattice, error), heals bool) Outlook {
		size := zones.Size{Rows: 6, Columns: 6}
		family, _ := zones.Squares(size, order)
		lattice, _ := lay(size, family)
		o, err := OutlookOf(t.Context(), lattice, heals)
		if err != nil || len(o.P) != 3 || o.Death == nil {
			t.Fatal(o, err)
		}
		return o
	}
	strong, weak, grid := outlook(2, zones.NewTorus, true), outlook(1, zones.NewTorus, true), outlook(2, zones.NewGrid, false)
	if losses := strings.Join(weak.Losses(strong), "; "); !strings.Contains(losses, "P with 2 liars falls from 0.9") || strong.P[0] != 1 || len(strong.Losses(weak))+len(strong.Losses(strong)) > 0 {
		t.Errorf("%q, from %v", losses, strong.P)
	}
	if losses := strings.Join(grid.Losses(strong), "; "); !strings.Contains(losses, "the death of") {
		t.Errorf("%q", losses)
	}
}
