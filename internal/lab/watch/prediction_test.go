package watch

import (
	"testing"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

// With 5,5 and 5,7 dead, 5,6 is starved until its neighbours have healed round them.
func TestThePredictionGoesByWhatHasReallyHealed(t *testing.T) {
	torus, err := config.Geometry{Protocol: "zones", Shape: "torus", Size: "10", Zones: "squares", Order: 3}.Lattice()
	if err != nil {
		t.Fatal(err)
	}
	dead, _ := nodeset.Parse(torus, []string{"5,5", "5,7"})
	between := dead[0] + 1
	var pr prediction
	for _, c := range []struct {
		heal   string
		healed bool
		want   state
	}{{"off", false, starved}, {"5s", true, served}, {"5s", false, starved}} {
		p := &poll{absent: dead, present: map[zones.Node]bool{}, heals: map[zones.Node]bool{}, healed: map[arrow]bool{}, everHealed: map[arrow]bool{}}
		for _, n := range nodeset.Minus(nodeset.All(torus), dead) {
			status := client.Status{Heal: c.heal}
			for _, q := range torus.Neighbours(n) {
				if c.healed && nodeset.Has(dead, q) {
					status.Healed = append(status.Healed, torus.Name(q))
				}
			}
			p.present[n] = true
			p.addHealing(torus, n, status)
		}
		if got := pr.of(torus, 0, p); got[between] != c.want || got[dead[0]] != down {
			t.Errorf("%+v gives %s", c, got)
		}
	}
}
