package e2e

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/rig"
)

var (
	faults    = flag.Int("faults", 20, "how many faults each chaos run has")
	chaosSeed = flag.Uint64("seed", 1, "decides the faults of the chaos run")
)

// TestChaos kills, pauses, cuts off and restarts nodes, up to three at a time,
// while sources publish and every correct node has a subscriber. Each of them
// must see every acknowledged value once, and in order. Two more nodes die for
// good, on either side of a source, which only healing lets out again.
func TestChaos(t *testing.T) {
	t.Run("with a forger", func(t *testing.T) { chaos(t, "4,3") })
	t.Run("with no liar", func(t *testing.T) { chaos(t) })
}

var doomed = []string{"2,2", "2,4"}

func chaos(t *testing.T, liars ...string) {
	const side = 5
	m := rig.Init(t, "--size", fmt.Sprint(side), "--heal", "100ms", "--heal-first", "1s")
	var correct, flags []string
	for n := range side * side {
		if name := fmt.Sprintf("%d,%d", 1+n/side, 1+n%side); slices.Contains(liars, name) {
			flags = append(flags, "--byzantine", name+"=forge")
		} else if !slices.Contains(doomed, name) {
			correct = append(correct, name)
		}
	}
	wires := wiretap(t, m, slices.Concat(liars, doomed, correct))
	m.Start(flags...)

	sources := []string{"1,1", "2,3", "4,4", "5,2"}
	ctx, giveUp := context.WithCancel(t.Context())
	defer giveUp()
	var readers, writers errgroup.Group
	for _, node := range correct {
		for _, source := range sources {
			subscription, err := m.Client(node).Subscribe(ctx, client.Selection{Source: source})
			rig.Check(t, err)
			readers.Go(func() error { return followToTheEnd(subscription) })
		}
	}
	var calm atomic.Bool
	var acknowledged atomic.Int64
	for _, source := range sources {
		node := m.Client(source)
		writers.Go(func() error { return publishUntil(ctx, node, &calm, &acknowledged) })
	}

	done := inflict(t, m, wires, append(correct, sources...), &acknowledged)
	calm.Store(true)
	defer time.AfterFunc(rig.Patience, giveUp).Stop()
	rig.Check(t, writers.Wait(), readers.Wait())
	audit := m.Audit()
	rig.Check(t, rig.Unless(len(audit.Fooled)+len(audit.Behind)+audit.Skipped == 0 && slices.Equal(audit.Dead, doomed), "%+v", audit))
	wantSuspects(t, m, liars)
	t.Logf("seed %d: faults %v; %d values acknowledged, each seen once and in order at %d nodes; audit compared %d",
		*chaosSeed, done, acknowledged.Load(), len(correct), audit.Checked)
}

// wantSuspects checks that no crash, pause or cut was taken for a lie.
func wantSuspects(t *testing.T, m *rig.Mesh, liars []string) {
	t.Helper()
	var report struct{ Suspects []struct{ Node string } }
	result := m.Try(nil, "suspects", "--json")
	rig.Check(t, rig.Unless(json.Unmarshal([]byte(result.Stdout), &report) == nil, "%+v", result))
	var named []string
	for _, suspect := range report.Suspects {
		named = append(named, suspect.Node)
	}
	if !slices.Equal(named, liars) || result.Code != min(len(liars), 1) {
		t.Errorf("the liars are %v, and suspects says: %+v", liars, result)
	}
}

func inflict(t *testing.T, m *rig.Mesh, wires *wires, victims []string, acknowledged *atomic.Int64) map[string]int {
	type outage struct {
		node string
		mend func()
	}
	random, done := rand.New(rand.NewPCG(*chaosSeed, 0)), map[string]int{}
	var outages []outage
	for count := 0; count < *faults || len(outages) > 0; {
		node := victims[random.IntN(len(victims))]
		if len(outages) > random.IntN(3) || count == *faults || slices.ContainsFunc(outages, func(o outage) bool { return o.node == node }) {
			outages[0].mend()
			outages = outages[1:]
			continue
		}
		for i, name := range doomed {
			if count == (i+1)**faults/4 {
				m.Kill(name)
				done["death"]++
			}
		}
		kind := []string{"kill", "pause", "cut", "restart"}[random.IntN(4)]
		mend := func() { restart(t, m, node) }
		switch kind {
		case "kill":
			m.Kill(node)
		case "restart":
			m.Do("down", "--node", node)
		case "pause":
			m.Signal(node, syscall.SIGSTOP)
			mend = func() { m.Signal(node, syscall.SIGCONT) }
		case "cut":
			wires.cut(node, true)
			mend = func() { wires.cut(node, false) }
		}
		outages, done[kind], count = append(outages, outage{node, mend}), done[kind]+1, count+1
		// Three outages leave one of the four sources free to publish.
		enough := acknowledged.Load() + 1 + random.Int64N(30)
		rig.Eventually(t, func() error { return rig.Unless(acknowledged.Load() >= enough, "nothing is published") })
	}
	return done
}

// restart does not wait for links, as up would: the neighbours may be cut off.
func restart(t *testing.T, m *rig.Mesh, node string) {
	m.Foreground("node", "--node", node)
	rig.Eventually(t, func() error { return rig.Unless(m.Status(node).Epoch > 0, "%s does not start", node) })
}

const theEnd = "the end"

func publishUntil(ctx context.Context, node *client.Client, calm *atomic.Bool, acknowledged *atomic.Int64) error {
	for seq, last := uint64(1), false; !last; seq++ {
		value := fmt.Sprint("reading ", seq)
		if last = calm.Load(); last {
			value = theEnd
		}
		receipt, err := node.PublishOnce(ctx, "chaos", []byte(value))
		for errors.Is(err, client.ErrDown) {
			receipt, err = node.PublishOnce(ctx, "chaos", []byte(value))
		}
		if err != nil || receipt.First != seq {
			return fmt.Errorf("value %d got %+v, error %w", seq, receipt, err)
		}
		acknowledged.Add(1)
		time.Sleep(10 * time.Millisecond) // a sensor's pace
	}
	return nil
}

func followToTheEnd(subscription *client.Subscription) error {
	defer subscription.Close()
	seq := uint64(0)
	for event, err := range subscription.Events() {
		if seq++; event.Seq == seq && string(event.Value) == theEnd {
			break
		} else if err != nil || string(event.Value) != fmt.Sprint("reading ", seq) {
			return fmt.Errorf("in place of value %d came %s, error %w", seq, event.AppendJSON(nil), err)
		}
	}
	return nil
}
