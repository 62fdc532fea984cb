package analysis

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
)

func TestCorrectedTheoremsAreSound(t *testing.T) {
	proved := 0
	for seed := range uint64(600) {
		rng := rand.New(rand.NewPCG(seed, 1))
		a := New(randomLattice(rng))
		for range 10 {
			source, byzantine := randomCase(rng, a.topology, 6)
			byzantine = nodeset.Of(byzantine)
			exact := a.Exact(source, byzantine)
			if wrong := nodeset.Minus(exact.Starved, a.notCommunicating(source, byzantine)); len(wrong) > 0 {
				t.Fatalf("seed %d: Theorem 2 admits %v, starved of %d by %v", seed, wrong, source, byzantine)
			}
			cores, found := a.safeCores(byzantine)
			if !found || nodeset.Has(cores, source) {
				continue
			}
			proved += min(1, len(exact.Fooled))
			if wrong := nodeset.Minus(exact.Fooled, cores); len(wrong) > 0 {
				t.Fatalf("seed %d: Theorem 1 calls %v safe, fooled about %d by %v", seed, wrong, source, byzantine)
			}
		}
	}
	if proved < 100 {
		t.Errorf("only %d placements had both a safe set and a fooled node", proved)
	}
}

// enclosable tries every choice of one zone for each liar.
func enclosable(all []zones.Zone, liars []zones.Node, chosen []zones.Zone) bool {
	if len(liars) == 0 {
		return true
	}
	return slices.ContainsFunc(all, func(z zones.Zone) bool {
		return z.InCore(liars[0]) && !clashes(z, chosen) && enclosable(all, liars[1:], append(chosen, z))
	})
}

func TestSearchFindsASafeSetWheneverOneExists(t *testing.T) {
	seen := map[bool]int{}
	for _, mesh := range []*zones.Lattice{torus(9, 3), grid(9, 3), torus(8, 2)} {
		var all []zones.Zone
		for n := range zones.Node(mesh.Nodes()) {
			all = append(all, slices.DeleteFunc(mesh.MyCtr(n), func(z zones.Zone) bool { return z.Border[0] != n })...)
		}
		rng, fast, generic := rand.New(rand.NewPCG(1, 1)), New(mesh), New(opaque{mesh})
		for range 200 {
			_, byzantine := randomCase(rng, mesh, 6)
			byzantine = nodeset.Of(byzantine)
			want := enclosable(all, byzantine, nil)
			seen[want]++
			for _, a := range []*Analyzer{fast, generic} {
				if _, found := a.safeCores(byzantine); found != want {
					t.Fatalf("%T, liars %s: found is %v, want %v", a.topology, spell(mesh, byzantine), found, want)
				}
			}
		}
	}
	if min(seen[true], seen[false]) < 20 {
		t.Errorf("the placements were too one-sided: %v", seen)
	}
}

func TestTheorem1FailsForASourceInsideTheCores(t *testing.T) {
	mesh := torus(10, 3)
	a, byzantine := New(mesh), parse(mesh, "5,5 6,6")
	cores, _ := a.safeCores(byzantine)
	if got, want := spell(mesh, cores), "5,5 5,6 6,5 6,6"; got != want {
		t.Fatalf("the cores are %s, want %s", got, want)
	}
	if outside := nodeset.Minus(a.Exact(parse(mesh, "5,6")[0], byzantine).Fooled, cores); len(outside) != 96 {
		t.Errorf("%d nodes outside the cores are fooled about 5,6, want all 96", len(outside))
	}
}

func TestTheorem2CoversAMeshWithNoFaults(t *testing.T) {
	for _, mesh := range []zones.Topology{torus(10, 3), grid(10, 4), opaque{grid(6, 2)}} {
		if left := New(mesh).notCommunicating(7, nil); len(left) > 0 {
			t.Errorf("left out %s", spell(mesh, left))
		}
	}
}

func TestLemma2FailsWhenTwoLiarsCutABorder(t *testing.T) {
	mesh := torus(10, 3)
	a, byzantine := New(mesh), parse(mesh, "2,1 3,2 9,4")
	root, member := parse(mesh, "8,4")[0], parse(mesh, "2,2")[0]
	if nodeset.Has(a.notCommunicating(root, byzantine), member) {
		t.Error("Theorem 2 does not admit 2,2 to the set of 8,4")
	}
	if !nodeset.Has(a.Exact(member, byzantine).Starved, root) {
		t.Error("8,4 hears 2,2, as Lemma 2 claims")
	}
}
