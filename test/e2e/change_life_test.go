package e2e

import (
	"context"
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/site"
	"github.com/zonecast/zonecast/internal/rig"
	"github.com/zonecast/zonecast/wire"
)

var lifeSteps = flag.Int("steps", 6, "how many changes a mesh goes through in the test of its life")

// A life is a mesh that random things befall. It is a 4x4 torus, with sensors that come and go in its squares.
type life struct {
	*rig.Mesh
	t         *testing.T
	rng       *rand.Rand
	sensors   map[string]int // by the square that each is in
	published rig.Ledger
	// leapt is how many values a source had when it last leapt, which no empty store then gets.
	// lost is how many of a source's a node lacks for that reason, or because they were its own.
	leapt     map[string]int
	leaps     map[string]uint64
	lost      map[string]map[string]int
	followers map[string]*rig.Follower
}

func TestRandomChangesCrashesAndLiarsLoseRepeatAndChangeNothing(t *testing.T) {
	t.Parallel()
	l := &life{
		Mesh: rig.Up(t, "--size", "4"), t: t, rng: rand.New(rand.NewPCG(*chaosSeed, 24)),
		sensors: map[string]int{}, published: rig.Ledger{}, leapt: map[string]int{}, leaps: map[string]uint64{}, lost: map[string]map[string]int{}, followers: map[string]*rig.Follower{},
	}
	steps := []func(){l.rewire, l.rewire, l.retune, l.replace, l.crash, l.lie}
	for step := range *lifeSteps {
		if step%len(steps) == 0 { // so that even a short life has one of each
			l.rng.Shuffle(len(steps), func(i, j int) { steps[i], steps[j] = steps[j], steps[i] })
		}
		l.publish()
		steps[step%len(steps)]()
	}
	l.publish()
	l.check()
	for _, node := range l.network().nodes() { // and what the stores hold now
		rig.Follow(t, l.Client(node)).Await(t, node, l.wantedAt(node))
	}
}

func (l *life) network() network {
	n := torus(4)
	for _, name := range slices.Sorted(maps.Keys(l.sensors)) {
		r, c := l.sensors[name]/4+1, l.sensors[name]%4+1
		n = n.with(name, fmt.Sprint(r, ",", c), fmt.Sprint(r, ",", c%4+1), fmt.Sprint(r%4+1, ",", c), fmt.Sprint(r%4+1, ",", c%4+1))
	}
	return n
}

func (l *life) anyNode() string {
	nodes := l.network().nodes()
	return nodes[l.rng.IntN(len(nodes))]
}

// publish does not wait for the values to spread.
func (l *life) publish() {
	for _, node := range l.network().nodes() {
		if l.followers[node] == nil {
			l.welcome(node)
		}
		if l.rng.IntN(2) == 0 {
			before := len(l.published[node])
			l.published[node] = numbered(before + 1 + l.rng.IntN(20))
			l.Publish(node, before+1, len(l.published[node]))
		}
	}
}

// welcome is for a node with an empty store. Its first value shows whether it leaps.
func (l *life) welcome(node string) {
	before := len(l.published[node])
	l.followers[node], l.lost[node], l.published[node] = rig.Follow(l.t, l.Client(node)), maps.Clone(l.leapt), numbered(before+1)
	ctx, cancel := context.WithTimeout(l.t.Context(), rig.Patience)
	defer cancel()
	receipt, err := l.Client(node).Publish(ctx, []byte(l.published[node][before]))
	rig.Check(l.t, err)
	if l.lost[node][node] = before; receipt.First/wire.Leap > l.leaps[node] {
		l.t.Log(node, "has leapt")
		l.leapt[node], l.leaps[node] = before, receipt.First/wire.Leap
	}
}

func (l *life) wantedAt(node string) rig.Ledger {
	want := maps.Clone(l.published)
	for source, lost := range l.lost[node] {
		want[source] = want[source][lost:]
	}
	return want
}

func (l *life) check() {
	for node, f := range l.followers {
		f.Await(l.t, node, l.wantedAt(node))
	}
}

// change runs a command. Half of the time it is killed at some point, with perhaps a node too, and run again.
func (l *life) change(args ...string) {
	l.t.Logf("%.60s", strings.Join(args, " "))
	rig.Check(l.t, os.RemoveAll(filepath.Join(l.Dir, site.RemovedDir))) // so that a sensor which comes back is a new box
	if delay, victim := time.Duration(l.rng.IntN(150))*time.Millisecond, fmt.Sprint(1+l.rng.IntN(4), ",", 1+l.rng.IntN(4)); l.rng.IntN(2) == 0 {
		crash, ended := l.rng.IntN(2) == 0, make(chan rig.Result, 1)
		go func() { ended <- l.Try(nil, args...) }()
		for len(ended) == 0 && !mesh.Present(filepath.Join(l.Dir, mesh.RolloutFile)) {
			time.Sleep(time.Millisecond)
		}
		time.Sleep(delay)
		if pid := mesh.LockHolder(l.Dir); pid > 0 {
			_ = syscall.Kill(pid, syscall.SIGKILL) // unless it has just ended
		}
		l.t.Logf("after %v, the exit status was %d", delay, (<-ended).Code)
		if crash && l.Status(victim).Byzantine == "" && l.Status(victim).Running {
			l.Kill(victim)
		}
	}
	// Lies may have escaped, which is what makes a command fail with a dispute.
	if result := l.Try(nil, args...); result.Code != 0 && !strings.Contains(result.Stderr, "in dispute") {
		l.t.Fatalf("%+v", result)
	}
	l.Start()
}

func (l *life) rewire() {
	for range 2 {
		name := fmt.Sprint("sensor", l.rng.IntN(3))
		if _, there := l.sensors[name]; there {
			delete(l.sensors, name)
		} else {
			l.sensors[name] = l.rng.IntN(16)
		}
	}
	for node := range l.followers {
		if !slices.Contains(l.network().nodes(), node) {
			l.forget(node)
		}
	}
	l.change("apply", "--topology", l.network().file(l.t), "--order", fmt.Sprint(1+l.rng.IntN(2)))
}

func (l *life) forget(node string) {
	l.followers[node].Stop()
	delete(l.followers, node)
}

func (l *life) retune() {
	l.change("apply", "--rate", fmt.Sprint(1000+l.rng.IntN(1000)), "--history", fmt.Sprint(5000+l.rng.IntN(5000)), "--force")
}

// replace lets the box's values out first, as nothing could save those that die with it.
func (l *life) replace() {
	node := l.anyNode()
	l.check()
	l.Kill(node)
	l.forget(node)
	rig.Check(l.t, os.RemoveAll(l.Path(node)))
	l.change("replace", "--node", node)
	l.welcome(node)
}

func (l *life) crash() {
	node := l.anyNode()
	l.Kill(node)
	l.change("repair")
}

// lie has two nodes forge until somebody is fooled, and on through a change. Then they are cleaned, and the mesh repaired.
func (l *life) lie() {
	r, c, order := 1+l.rng.IntN(3), 1+l.rng.IntN(3), 1+l.rng.IntN(2)
	liars := []string{fmt.Sprint(r, ",", c), fmt.Sprint(r+1, ",", c+1)}
	l.check()
	l.Do("apply", "--topology", torus(4).file(l.t), "--order", fmt.Sprint(order)) // 1 lets their lies out, and 2 holds them in a square
	for name := range l.sensors {
		l.forget(name)
	}
	clear(l.sensors)
	for _, liar := range liars {
		l.Do("down", "--node", liar)
	}
	l.Start("--byzantine", liars[0]+"=forge", "--byzantine", liars[1]+"=forge")
	rig.Eventually(l.t, func() error {
		seen, _, _ := l.followers[fmt.Sprint(r, ",", c+1)].Seen()
		return rig.Unless(strings.Contains(fmt.Sprint(seen), "forged"), "nobody is fooled")
	})
	l.change("apply", "--order", fmt.Sprint(3-order), "--force")
	for _, liar := range liars {
		l.Do("down", "--node", liar)
	}
	l.Start()
	repair := []string{"repair", "--trust", "*"}
	for _, node := range l.network().nodes() {
		repair = append(repair, "--trust", node)
	}
	l.change(repair...)
	l.check()
}
