package analysis

import (
	"cmp"
	"flag"
	"hash/crc32"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

var long = flag.Int("long", 1, "multiplies the random cases of the tests of healing")

// faced hides a lattice's type but not its detours, which forces the method
// for any graph.
type faced struct{ *zones.Lattice }

func TestKnownDeaths(t *testing.T) {
	type sets struct{ fooled, starved string }
	for _, c := range []struct {
		name                    string
		mesh                    *zones.Lattice
		source, dead, byzantine string
		healed, unhealed        sets
	}{
		{"a node between", torus(10, 3), "1,1", "5,5 5,7", "", sets{}, sets{starved: "5,6"}},
		{"the source between", torus(10, 3), "5,6", "5,5 5,7", "", sets{}, sets{starved: "95"}},
		{"between the dead and a liar", torus(10, 3), "1,1", "5,5", "5,7", sets{}, sets{starved: "5,6"}},
		{"one link left", torus(10, 3), "1,1", "4,5 5,4 5,6", "", sets{starved: "5,5"}, sets{starved: "5,5"}},
		{"a tenth", torus(10, 3), "2,2", "1,3 3,2 4,5 5,9 6,7 7,9 8,3 8,8 9,4 9,9", "", sets{starved: "8,9"}, sets{starved: "74"}},
		{"near an edge", grid(10, 3), "1,5", "3,5", "", sets{}, sets{starved: "89"}},
		{"a detour meets a liar", torus(10, 3), "1,1", "5,6", "5,5 6,7", sets{fooled: "5,7 6,5 6,6"}, sets{}},
		{"a lie escapes by a detour", torus(12, 3), "1,1", "5,6 5,7", "5,5 5,8", sets{fooled: "139"}, sets{}},
	} {
		t.Run(c.name, func(t *testing.T) {
			for _, mesh := range []zones.Topology{c.mesh, faced{c.mesh}} {
				a, f := New(mesh), Faults{Byzantine: parse(mesh, c.byzantine), Dead: parse(mesh, c.dead)}
				for _, want := range []sets{c.unhealed, c.healed} {
					o := a.Predict(parse(mesh, c.source)[0], f)
					if got := (sets{spell(mesh, o.Fooled), spell(mesh, o.Starved)}); got != want {
						t.Errorf("%T, healing %v: got %+v, want %+v", mesh, f.Heals != nil, got, want)
					}
					f.Heals = Everywhere
				}
			}
		})
	}
}

// The figures are from another model of the same rule, with at least 1,500
// trials for healing and 300 without.
func TestPWithDeadNodes(t *testing.T) {
	for _, c := range []struct {
		mesh                *zones.Lattice
		dead, liars, trials int
		healed, unhealed    float64
		escapes             float64 // with healing
	}{
		{torus(10, 3), 10, 0, 600, 0.991, 0.47, 0},
		{torus(16, 3), 26, 0, 200, 0.989, 0.27, 0},
		{torus(32, 3), 102, 0, 60, 0.989, 0.09, 0},
		{torus(32, 3), 51, 4, 60, 0.995, 0.67, 0.003},
		{torus(32, 3), 51, 12, 100, 0.962, 0.54, 0.028},
		{torus(100, 3), 500, 40, 10, 0.972, 0.52, 0.025},
		{grid(32, 3), 102, 0, 60, 0.93, 0.06, 0},
	} {
		e := Experiment{Topology: c.mesh, Dead: c.dead, Trials: c.trials * *long, Seed: 1}
		check := func(what string, got, want, theirTrials float64) {
			deviation := math.Sqrt(want * (1 - want) * (1/float64(e.Trials) + 1/theirTrials))
			t.Logf("%v, %d dead, %d liars: %s is %.4f, against %v", c.mesh.Size(), c.dead, c.liars, what, got, want)
			if math.Abs(got-want) > 3*deviation {
				t.Errorf("that is more than three times %.4f away", deviation)
			}
		}
		check("P without healing", must(e.Estimate(t.Context(), c.liars)).Reliable.P, c.unhealed, 300)
		e.Heal = true
		healed := must(e.Estimate(t.Context(), c.liars))
		check("P", healed.Reliable.P, c.healed, 1500)
		check("the share of escapes", 1-healed.Contained.P, c.escapes, 1500)
	}
}

// randomFaults has up to so many liars, and up to a sixth of the nodes dead.
func randomFaults(rng *rand.Rand, t zones.Topology, liars int) (source zones.Node, f Faults) {
	source, f.Byzantine = randomCase(rng, t, liars)
	for range rng.IntN(t.Nodes()/6 + 2) {
		if n := zones.Node(rng.IntN(t.Nodes())); n != source && !slices.Contains(f.Byzantine, n) {
			f.Dead = append(f.Dead, n)
		}
	}
	f.Heals = Everywhere
	return source, f
}

// unsettle cuts links, turns healing off at some nodes, or has nodes heal round
// links at random, whether they are down or not, and with only some borders.
func unsettle(rng *rand.Rand, t zones.Topology, f Faults) Faults {
	for range rng.IntN(2) * rng.IntN(8) {
		p := zones.Node(rng.IntN(t.Nodes()))
		f.Cut = append(f.Cut, [2]zones.Node{p, t.Neighbours(p)[rng.IntN(len(t.Neighbours(p)))]})
	}
	coin := func(salt uint64, p, q zones.Node) int {
		return rand.New(rand.NewPCG(salt, uint64(p)<<32|uint64(q))).IntN(6)
	}
	if salt := rng.Uint64(); salt%3 == 0 {
		f.Heals = func(p zones.Node) bool { return coin(salt, p, p) > 0 }
	}
	if salt := rng.Uint64(); salt%3 == 0 {
		f.Healed = func(p, q zones.Node) bool { return slices.Contains(f.Dead, q) == (coin(salt, p, q) > 0) }
	}
	if salt := rng.Uint64(); salt%2 == 0 {
		f.Widened = func(p, q zones.Node, zone string) bool {
			return coin(salt+uint64(crc32.ChecksumIEEE([]byte(zone))), p, q) > 1
		}
	}
	return f
}

// eachMesh runs a test on random meshes that heal.
func eachMesh(meshes int, test func(seed uint64, rng *rand.Rand, mesh zones.Topology)) {
	for seed := range uint64(meshes * *long) {
		rng := rand.New(rand.NewPCG(seed, 1))
		if seed%3 == 2 {
			test(seed, rng, must(scattered(rng, 12+rng.IntN(24), 2+rng.IntN(3)).WithOrder(1+rng.IntN(3))))
		} else {
			test(seed, rng, randomLattice(rng))
		}
	}
}

// scattered drops nodes on a plane, and links each to some of the nearest
// before it.
func scattered(rng *rand.Rand, nodes, links int) *zones.Graph {
	var at [][2]float64
	var edges [][2]zones.Node
	for p := range zones.Node(nodes) {
		at = append(at, [2]float64{rng.Float64(), rng.Float64()})
		away := func(q zones.Node) float64 { return math.Hypot(at[p][0]-at[q][0], at[p][1]-at[q][1]) }
		var earlier []zones.Node
		for q := range p {
			earlier = append(earlier, q)
		}
		slices.SortFunc(earlier, func(a, b zones.Node) int { return cmp.Compare(away(a), away(b)) })
		for _, q := range earlier[:min(links, len(earlier))] {
			edges = append(edges, [2]zones.Node{p, q})
		}
	}
	return graphOf(nodes, edges)
}

func graphOf(nodes int, edges [][2]zones.Node) *zones.Graph {
	names := make([]string, nodes)
	for n := range names {
		names[n] = strconv.Itoa(n)
	}
	return must(zones.NewGraph(names, edges, nil))
}

func TestHealingAgreesWithNodesThatFollowTheirDetours(t *testing.T) {
	mattered := 0
	eachMesh(16, func(seed uint64, rng *rand.Rand, mesh zones.Topology) {
		a, generic := New(mesh), New(mesh)
		if lattice, ok := mesh.(*zones.Lattice); ok {
			generic = New(faced{lattice})
		}
		for round := range 30 {
			source, f := randomFaults(rng, mesh, 3)
			f = unsettle(rng, mesh, f)
			got := a.Predict(source, f)
			if want := generic.Predict(source, f); !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d, round %d: lattice method %v, graph method %v", seed, round, got, want)
			}
			if reflect.DeepEqual(got, a.Predict(source, Faults{Byzantine: f.Byzantine, Dead: f.Dead, Cut: f.Cut})) || round > 3 {
				continue // the naive method is slow
			}
			mattered++
			if want := newNaiveMesh(mesh).outcome(source, f); !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d, round %d: got %v, naive %v", seed, round, got, want)
			}
		}
	})
	if mattered < 5 {
		t.Errorf("healing changed only %d outcomes", mattered)
	}
}

func TestWithNothingDownHealingChangesNothing(t *testing.T) {
	eachMesh(8, func(seed uint64, rng *rand.Rand, mesh zones.Topology) {
		source, byzantine := randomCase(rng, mesh, 4)
		f, want := Faults{Byzantine: byzantine, Heals: Everywhere}, naiveOutcome(mesh, source, byzantine)
		for _, got := range []Outcome{New(mesh).Predict(source, f), newNaiveMesh(mesh).outcome(source, f)} {
			if !reflect.DeepEqual(got, want) {
				t.Fatalf("seed %d: got %v, want %v", seed, got, want)
			}
		}
	})
}

func TestOneLiarFoolsNobodyWhateverIsDown(t *testing.T) {
	tried := 0
	eachMesh(60, func(seed uint64, rng *rand.Rand, mesh zones.Topology) {
		a := New(mesh)
		for range 30 {
			source, f := randomFaults(rng, mesh, 1)
			if len(f.Byzantine) == 0 || !hasOwnZone(mesh, f.Byzantine[0]) {
				continue
			}
			tried++
			if fooled := a.Predict(source, unsettle(rng, mesh, f)).Fooled; len(fooled) > 0 {
				t.Fatalf("seed %d: %v fools %v", seed, f.Byzantine, fooled)
			}
		}
	})
	if tried < 300 {
		t.Errorf("only %d liars had a zone of their own", tried)
	}
}

func TestLiarsFiveRingsApartFoolNobody(t *testing.T) {
	mesh, rng := torus(10, 3), rand.New(rand.NewPCG(1, 2))
	a, liars := New(mesh), parse(mesh, "1,1 1,6 6,3 6,8")
	always := func(_, _ zones.Node) bool { return true }
	for range 20 * *long {
		source, f := randomFaults(rng, mesh, 0)
		f.Byzantine, f.Healed = nodeset.Minus(liars, []zones.Node{source}), always
		if fooled := a.Predict(source, f).Fooled; len(fooled) > 0 {
			t.Fatalf("with %v dead, %v are fooled", f.Dead, fooled)
		}
	}
	nearer := Faults{Byzantine: parse(mesh, "1,1 1,5"), Heals: Everywhere, Healed: always}
	if len(a.Predict(55, nearer).Fooled) == 0 {
		t.Error("liars four rings apart fool nobody either")
	}
}

func hasOwnZone(t zones.Topology, n zones.Node) bool {
	return slices.ContainsFunc(t.MyCtr(t.Neighbours(n)[0]), func(z zones.Zone) bool { return slices.Equal(z.Core, []zones.Node{n}) })
}

func TestLiarsGainNothingByPlayingDead(t *testing.T) {
	eachMesh(60, func(seed uint64, rng *rand.Rand, mesh zones.Topology) {
		a := New(mesh)
		for range 15 {
			source, f := randomFaults(rng, mesh, 5)
			plain, players := a.Predict(source, f).Fooled, f.Byzantine[:rng.IntN(len(f.Byzantine)+1)]
			stayed, returned := f, f
			stayed.Dead = slices.Concat(f.Dead, players)
			returned.Healed = func(_, q zones.Node) bool { return slices.Contains(stayed.Dead, q) }
			for _, played := range []Faults{stayed, returned} {
				if gained := nodeset.Minus(a.Predict(source, played).Fooled, plain); len(gained) > 0 {
					t.Fatalf("seed %d: %v also fool %v by playing dead", seed, players, gained)
				}
			}
		}
	})
}

func TestLiesGoByThePastAndTheTruthByThePresent(t *testing.T) {
	mesh := torus(10, 3)
	liars, returned, died := parse(mesh, "5,5 6,7"), parse(mesh, "5,6")[0], parse(mesh, "9,2 9,4")
	past := Faults{Byzantine: liars, Heals: Everywhere, Healed: func(_, q zones.Node) bool { return q == returned }}
	o := New(mesh).PredictAfter(0, past, Faults{Byzantine: liars, Dead: died})
	if fooled, starved := spell(mesh, o.Fooled), spell(mesh, o.Starved); fooled != "5,6 5,7 6,5 6,6" || starved != "9,3" {
		t.Errorf("fooled are %q, and starved %q", fooled, starved)
	}
}

func TestADeadSourceStarvesAll(t *testing.T) {
	mesh := torus(5, 1)
	if o := New(mesh).Predict(0, Faults{Dead: []zones.Node{0}}); len(o.Fooled) > 0 || len(o.Starved) != 24 || len(o.Unserved) != 24 {
		t.Errorf("got %v", o)
	}
}

func BenchmarkTrialsOnAGraphWithATenthDead(b *testing.B) {
	e := Experiment{Topology: must(scattered(rand.New(rand.NewPCG(1, 0)), 400, 3).WithOrder(3)), Dead: 40, Heal: true, Trials: 200}
	for b.Loop() {
		must(e.Estimate(b.Context(), 2))
	}
}

// The goal is 50 ms.
func BenchmarkOneTrialWith500Dead(b *testing.B) {
	e := Experiment{Topology: torus(100, 3), Dead: 500, Heal: true, Trials: 1}
	for b.Loop() {
		e.Seed++
		must(e.Estimate(b.Context(), 40))
	}
}
