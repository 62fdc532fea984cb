package evidence_test

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/evidence"
	"github.com/zonecast/zonecast/protocol/sim"
	"github.com/zonecast/zonecast/zones"
)

var executions = flag.Int("executions", 5, "seeded executions of each strategy that lies")

// A share is how many of some cases came out right.
type share struct{ right, all int }

func (s *share) add(right bool) bool {
	if s.all++; right {
		s.right++
	}
	return right
}

func (s share) String() string { return fmt.Sprintf("%d of %d", s.right, s.all) }

type score struct {
	pocketed, alone, singly share
	pockets, inPockets      int
}

// attack draws up to a mesh's tolerance of liars, up to 3% of dead nodes, and up
// to three sources. Sometimes a liar publishes too.
func attack(tb testing.TB, mesh zones.Topology, tolerance int, strategy string, seed uint64) *execution {
	random := rand.New(rand.NewPCG(seed, 1))
	liars, dead, sources := 1+random.IntN(tolerance), random.IntN(mesh.Nodes()*3/100+2), 1+random.IntN(3)
	nodes := pick(mesh, random, sources+liars+dead)
	e := newExecution(tb, mesh, seed, slices.Clone(nodes[:sources])...)
	e.Dead = nodes[sources+liars:]
	var victims []zones.Node
	if random.IntN(4) > 0 || strings.HasPrefix(strategy, "spam") {
		victims = append(victims, e.Sources...)
	}
	// Only an equivocator attacks its own name. The same lie to all is just a wrong sensor.
	switch liar := nodes[sources]; {
	case random.IntN(4) > 0:
	case strategy == "equivocate":
		e.Sources[0], victims = liar, nil
	default:
		e.Sources = append(e.Sources, liar)
	}
	for _, liar := range nodes[sources : sources+liars] {
		e.corrupt(liar, strategy, victims...)
	}
	return e
}

func (s *score) add(t *testing.T, e *execution, r evidence.Report, what string) {
	mesh := e.Topology
	var singly []string
	for _, suspect := range r.Suspects {
		if n, _ := mesh.Parse(suspect.Node); len(suspect.Or) == 0 {
			if singly = append(singly, suspect.Node); !s.singly.add(e.Byzantine[n] != nil || e.fooled[n]) {
				t.Logf("%s: %s is named, and is correct", what, suspect.Node)
			}
		}
	}
	for _, p := range r.Pockets {
		s.pockets, s.inPockets = s.pockets+1, s.inPockets+len(p.Nodes)
	}
	for liar, told := range e.liedTo {
		name := mesh.Name(liar)
		if len(told) > 0 && !s.pocketed.add(slices.ContainsFunc(r.Pockets, func(p evidence.Pocket) bool { return slices.Contains(p.Nodes, name) })) {
			t.Errorf("%s: %s has lied, and is in no pocket", what, name)
		}
		if len(e.liedTo) == 1 && len(told) >= 2 && !s.alone.add(len(r.Suspects) == 1 && slices.Equal(singly, []string{name})) {
			t.Errorf("%s: %s lies alone, and the suspects are %+v", what, name, r.Suspects)
		}
	}
}

// Each execution is judged three times: the liars tell what their inner node
// saw, or refuse to answer, or accuse all their neighbours.
func TestLiarsAreFound(t *testing.T) {
	small, large := torus(t, 8, 2), torus(t, 16, 3)
	for _, strategy := range []string{"forge", "tamper", "equivocate", "replay", "skip", "spam/delay=100ms", "garbage", "playdead/delay=1s"} {
		t.Run(strategy, func(t *testing.T) {
			var s score
			for seed := range uint64(*executions) {
				e := attack(t, small, 2, strategy, seed)
				if seed%4 == 0 {
					e = attack(t, large, 4, strategy, seed)
				}
				e.run()
				for i, perjure := range []perjury{candid, mute, slander} {
					what := fmt.Sprintf("seed %d, %s (sources %v, dead %v, liars %v)", seed, []string{"candid", "mute", "slander"}[i],
						nodeset.Names(e.Topology, e.Sources), nodeset.Names(e.Topology, e.Dead), nodeset.Names(e.Topology, e.liars()))
					s.add(t, e, evidence.Judge(e.Topology, e.hear(perjure)), what)
				}
			}
			t.Logf("in a pocket: %v; lone and named alone: %v; named singly and a liar or fooled: %v; mean pocket: %.1f nodes",
				s.pocketed, s.alone, s.singly, float64(s.inPockets)/float64(s.pockets))
			if s.alone.all == 0 || s.singly.right*100 < 95*s.singly.all {
				t.Error("too few lies were told, or too many correct nodes are named")
			}
		})
	}
}

func TestWithNoLiarNobodyIsNamed(t *testing.T) {
	mesh, skipped := torus(t, 6, 2), uint64(0)
	for seed := range uint64(*executions) {
		random := rand.New(rand.NewPCG(seed, 2))
		nodes := pick(mesh, random, 12)
		e := newExecution(t, mesh, seed, nodes[:3]...)
		e.Load, e.Values, e.Interval, e.ValueSizes = nil, 150, 5*time.Millisecond, []int{8, 8, 8, 2000}
		e.Limits.History, e.Healing.After = 32, 100*time.Millisecond
		e.Limits = e.Limits.WithDefaults(mesh)
		e.Restarts, e.Partitions, e.Dead, e.Released = 6, 2, nodes[3:3+random.IntN(5)], nodes[8:8+random.IntN(3)]
		e.Faults = []sim.Fault{{At: 100 * time.Millisecond, Do: sim.Pause, Node: nodes[11]}, {At: 600 * time.Millisecond, Do: sim.Resume, Node: nodes[11]}}
		skipped += e.run().Skipped
		r := evidence.Judge(mesh, e.hear(candid))
		if len(r.Suspects)+len(r.Pockets)+len(r.Fooled)+len(r.Disputed)+len(r.Disowned) > 0 {
			t.Errorf("seed %d: %+v", seed, r)
		}
		for n, w := range e.witnesses {
			for q := range mesh.Neighbours(n) {
				if w.Evidence(q).Alarming() {
					t.Errorf("seed %d: %s raises an alarm: %+v", seed, mesh.Name(n), w.Evidence(q))
				}
			}
		}
	}
	if skipped == 0 {
		t.Error("no execution had a gap")
	}
}
