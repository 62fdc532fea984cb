package guarantee_test

import (
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/guarantee"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func torus(side int) *zones.Lattice {
	size := zones.Size{Rows: side, Columns: side}
	return must(zones.NewTorus(size, must(zones.Squares(size, 3))))
}

func settled(t zones.Topology, liars, dead []zones.Node, lone bool) guarantee.Faults {
	f := guarantee.Faults{Byzantine: liars, Absent: dead, NeverRan: dead, Heals: analysis.Everywhere}
	f.Now = f.Settled(t, func(_, _ zones.Node) bool { return lone })
	f.Ever = f.Now
	return f
}

func TestWhichBordersAreCutTwice(t *testing.T) {
	mesh := torus(10)
	nodes := func(names string) []zones.Node { return must(nodeset.Parse(mesh, strings.Fields(names))) }
	p, q := nodes("5,6")[0], nodes("5,5")[0]
	for _, c := range []struct {
		liars, dead string
		want        []string
	}{
		{"", "5,5", nil},
		{"", "5,5 1,1", nil},
		{"", "5,5 1,8", []string{"3x3 at 2,5", "3x3 at 2,6"}},
		{"2,8", "5,5 1,8", []string{"3x3 at 2,6"}}, // on the other border, the liar may keep the report back
	} {
		f := settled(mesh, nodes(c.liars), nodes(c.dead), false)
		if got := f.Now[p][q]; !slices.Equal(got, c.want) || !f.Now.Has(p, q) {
			t.Errorf("with %q dead and the liars %q, %q go round, want %q", c.dead, c.liars, got, c.want)
		}
		f.Now = guarantee.Healing{p: {q: nil}}
		if waiting := f.Unsettled(mesh); (len(waiting) > 0) != (len(c.want) > 0) {
			t.Errorf("with %q dead, %v have yet to widen", c.dead, waiting)
		}
	}
}

func TestWithNoLiarWaitingForASecondCutServesTheSameNodes(t *testing.T) {
	mesh, unserved := torus(12), 0
	a := analysis.New(mesh)
	for seed := range uint64(30) {
		random := rand.New(rand.NewPCG(seed, 1))
		all := nodeset.All(mesh)
		random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
		dead := nodeset.Of(all[1 : 2+random.IntN(30)])
		got, want := settled(mesh, nil, dead, false).Promise(a, all[0]), a.Predict(all[0], analysis.Faults{Dead: dead, Heals: analysis.Everywhere})
		if unserved += len(want.Unserved); !slices.Equal(got.Unserved, want.Unserved) {
			t.Errorf("seed %d: %v are unserved, against %v once every border has widened", seed, got.Unserved, want.Unserved)
		}
	}
	if unserved == 0 {
		t.Error("nobody was ever unserved")
	}
}

// BenchmarkBeforeHealLone gives the figures of docs/tolerance.md. Each iteration is a trial.
func BenchmarkBeforeHealLone(b *testing.B) {
	mesh := torus(32)
	a := analysis.New(mesh)
	for name, c := range map[string]struct{ dead, liars int }{"102 dead": {102, 0}, "51 dead and 12 liars": {51, 12}} {
		b.Run(name, func(b *testing.B) {
			random, sums := rand.New(rand.NewPCG(1, 1)), map[string]float64{}
			for b.Loop() {
				all := nodeset.All(mesh)
				random.Shuffle(len(all), func(i, j int) { all[i], all[j] = all[j], all[i] })
				for when, lone := range map[string]bool{"before": false, "after": true} {
					f := settled(mesh, nodeset.Of(all[2:2+c.liars]), nodeset.Of(all[len(all)-c.dead:]), lone)
					there := f.Promise(a, all[0])
					if !nodeset.Has(there.Unserved, all[1]) && !nodeset.Has(f.Promise(a, all[1]).Unserved, all[0]) {
						sums["P-"+when]++
					}
					if 2*len(there.Fooled) >= len(all)-c.dead-c.liars {
						sums["escapes-"+when]++
					}
				}
			}
			for unit, sum := range sums {
				b.ReportMetric(sum/float64(b.N), unit)
			}
		})
	}
}
