package change

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/evicted"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/internal/judge/record"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/internal/mesh/site"
	"github.com/zonecast/zonecast/internal/rig"
)

// In this one f takes the place of d, and e moves to a new host.
const (
	otherWheel    = "f a\nf c\nf e\na b\nb c\ne a\ne b\ne c\n"
	otherMachines = "127.0.0.1 nodes=a,b\n127.0.0.2 nodes=c,f\n127.0.0.4 nodes=e\n"
)

func TestAChangeThatIsCutShortAtAnyStepIsFinishedByTheNextRun(t *testing.T) {
	t.Parallel()
	for last, whole := int64(0), false; !whole; last += 2 {
		b := newBench(t)
		b.add("c", "a", "lie")
		wanted := b.describe(otherWheel, otherMachines)
		var asked atomic.Int64
		ctx, kill := context.WithCancel(t.Context())
		b.intercept = func(_ string, s doer) doer {
			return doerFunc(func(_ context.Context, r site.Request) (site.Reply, error) {
				n := asked.Add(1)
				if n <= last {
					return s.Do(t.Context(), r)
				} else if kill(); n == last+1 && last%4 == 0 { // it is done, but the answer is lost
					_, _ = s.Do(t.Context(), r)
				}
				return site.Reply{}, errCut
			})
		}
		_, err := b.Apply(ctx, wanted)
		whole, b.intercept = err == nil, nil
		if kill(); mesh.CheckSettled(b.Dir) != nil && last%3 == 0 {
			wanted = plan.Description{}
		}
		if report := b.must(b.Apply(t.Context(), wanted)); report.Revision != 2 || len(report.Waiting) > 0 {
			t.Fatalf("after %d requests: %+v", last, report)
		}
		for _, node := range []string{"a", "b", "c", "e"} {
			b.want(node, "a d e", "a1 a2 d1 d2 e1 e2")
		}
		b.wantLinked()
		removed, _ := filepath.Glob(filepath.Join(b.Dir, "*", site.RemovedDir, "d-revision-1", "data"))
		inventory, _ := os.ReadFile(filepath.Join(b.Dir, plan.InventoryFile))
		if len(removed) != 1 || !strings.Contains(string(b.folder("e")), "127.0.0.4") || strings.Contains(string(inventory), "127.0.0.3") || whole && last < 30 {
			t.Fatalf("after %d requests: d is in %v, e in %s, and the hosts are %s", last, removed, b.folder("e"), inventory)
		}
	}
}

// wantLinked holds each node's neighbours to their keys and addresses.
func (b *bench) wantLinked() {
	b.t.Helper()
	m, err := mesh.Open(b.Dir)
	rig.Check(b.t, err)
	for _, member := range m.Members {
		node, err := member.Folder.Load()
		rig.Check(b.t, err, rig.Unless(node.Node.Mesh == m.Parameters, "node %s has %+v", member.Name, node.Node.Mesh))
		for _, q := range node.Node.Neighbours {
			far, err := b.folder(q.Name).Load()
			rig.Check(b.t, err, rig.Unless(far.Key.Peer.String() == q.Peer && far.Node.Listen == q.Address, "node %s has %+v", member.Name, q))
		}
	}
}

func TestAHostThatLiesCannotHaveAnothersValuesDroppedOrSpared(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.add("c", "a", "lie")
	b.meddle(func(r site.Request, reply *site.Reply) error {
		for _, name := range []string{"a", "b", "c", "d"} {
			slander := record.Finding{From: 1, Lies: 1}
			switch {
			case r.Record != nil:
				reply.Record[name] = site.Recorded{Record: record.Record{Floor: 1, Next: 1, Salt: r.Record.Salt}}
			case r.Examine != nil:
				reply.Examine[name], reply.Examine["e"][name] = map[string]record.Finding{"a": slander, "b": slander}, slander
			case r.Survey != nil:
				reply.Survey.Nodes[name] = site.NodeState{Evicted: []string{"a", "b"}}
				own := reply.Survey.Nodes["e"]
				own.Evicted = append(own.Evicted, name)
				reply.Survey.Nodes["e"] = own
			}
		}
		return nil
	})
	if report := b.must(b.Repair(t.Context())); len(report.Dropped) != 1 || len(report.Unchecked) > 0 {
		t.Errorf("%+v", report)
	}
	b.want("c", "a b c d", "a1 a2 b1 b2 c1 c2 d1 d2")
}

func TestASourceThatRecantsIsLeftAloneUnlessItIsTrusted(t *testing.T) {
	t.Parallel()
	for name, when := range map[string]func(site.Recording) bool{
		"most of its holders contradict it": func(site.Recording) bool { return true },
		"it has changed its word":           func(r site.Recording) bool { return r.Leave },
	} {
		b := newBench(t)
		b.meddle(func(r site.Request, reply *site.Reply) error {
			if r.Survey != nil {
				reply.Survey.Nodes["e"] = site.NodeState{Status: client.Status{LinksUp: 4}, Mesh: reply.Survey.Mesh}
			} else if r.Record != nil && when(*r.Record) {
				reply.Record["e"] = site.Recorded{Record: record.Record{Floor: 1, Next: 1, Salt: r.Record.Salt}}
			}
			return nil
		})
		if report := b.must(b.Repair(t.Context())); !slices.Equal(report.Disputed, []string{"e"}) || report.Unchecked["e"] != name {
			t.Errorf("%+v", report)
		}
		b.want("a", "e", "e1 e2")
		b.Trust = []string{"e"}
		b.must(b.Repair(t.Context()))
		b.want("a", "e", "")
	}
}

func TestSourcesThatCannotVouchAreNamedAndOnlyThoseThatAreOffNeedForce(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	for _, source := range []string{"a", "b", "d", "e"} {
		b.add("c", source, "lie")
	}
	for _, neighbour := range []string{"a", "e"} {
		rig.Check(t, evicted.Set(b.folder(neighbour), "b", true))
	}
	rig.Check(t, os.RemoveAll(b.folder("d").Data()))
	b.meddle(func(r site.Request, _ *site.Reply) error { return rig.Unless(r.Record == nil, "no route") })
	b.refusal("e (no route); to go on all the same, add --force")(b.Repair(t.Context()))
	b.meddle(func(_ site.Request, reply *site.Reply) error {
		clear(reply.Record)
		return nil
	})
	b.DryRun = true
	if report := b.must(b.Repair(t.Context())); len(report.Dropped) != 1 || !b.warned("needs --force") {
		t.Errorf("%+v, %q", report, b.warnings)
	}
	b.want("c", "a", "a1 a2 lie")

	b.DryRun, b.Force = false, true
	report := b.must(b.Repair(t.Context()))
	if got := fmt.Sprint(report.Unchecked); got != "map[b:it is evicted d:it has lost its store e:it is off: its folder is gone]" {
		t.Error(got)
	}
	b.want("c", "a b d e", "a1 a2 b1 b2 lie d1 d2 lie e1 e2 lie")
	b.intercept = nil
	b.must(b.Repair(t.Context()))
	b.want("c", "e", "e1 e2")
}

func TestASourceThatGoesOffHalfWayStopsTheChange(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.meddle(func(r site.Request, _ *site.Reply) error {
		return rig.Unless(r.Record == nil || !r.Record.Leave, "no route")
	})
	b.refusal("e went off half way")(b.Apply(t.Context(), plan.Description{Order: 1}))
	b.intercept, b.DryRun = nil, true
	b.refusal("half done")(b.Repair(t.Context()))

	// No node can turn back, so even a change that gives this one up is a repair.
	b.DryRun = false
	if report := b.must(b.Apply(t.Context(), plan.Description{Order: 3})); !report.Repaired || report.Revision != 2 {
		t.Errorf("%+v", report)
	}
}

func TestARemovedSourceStaysCheckedAndComesBackWhereItWas(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.add("d", "d", "d3")
	without := b.describe(otherWheel, "")
	b.refusal("the last values of node d have not reached a b c e")(b.Apply(t.Context(), without))
	for _, node := range []string{"a", "b", "c"} {
		b.add(node, "d", "d3")
	}
	if rig.Check(t, mesh.CheckSettled(b.Dir)); b.must(b.Apply(t.Context(), without)) == nil || !b.warned("have not reached e") {
		t.Errorf("%q", b.warnings)
	}
	b.add("a", "d", "lie")
	b.must(b.Repair(t.Context()))
	b.want("a", "d", "d1 d2 d3")

	for _, own := range []string{"d1 d2 d3", ""} { // with the store that it had, and without
		b.must(b.Apply(t.Context(), b.describe(wheel, "")))
		b.want("d", "d", own)
		b.withStore("d", func(s *store.Store, node config.Loaded) {
			if _, next := s.Range(node.Position.View.Self); s.Wiped() || next != 4 || fmt.Sprint(node.Node.Sources) != "[a b c d e f]" {
				t.Errorf("it goes on from %d, among %v", next, node.Node.Sources)
			}
		})
		aside := filepath.Join(filepath.Dir(string(b.folder("d"))), site.RemovedDir)
		b.must(b.Apply(t.Context(), without))
		rig.Check(t, os.RemoveAll(aside))
	}
}

func TestASourceOnAnOldCopyIsNotBelievedUnlessItIsNamed(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.add("b", "a", "a3")
	b.add("d", "a", "a3")
	b.Trust = []string{everySource}
	if report := b.must(b.Repair(t.Context())); !slices.Equal(report.Disputed, []string{"a"}) {
		t.Errorf("%+v", report)
	}
	b.want("b", "a", "a1 a2 a3")
	b.refusal("new zones could spread lies in the names of these sources, which cannot be checked: a")(b.Apply(t.Context(), b.describe(wheel+"a c\n", "")))
	b.Trust = []string{"a"}
	b.must(b.Repair(t.Context()))
	b.want("b", "a", "a1 a2")
}

func TestAnOldCopyOfAFolderUndoesNoEvictionAndNoReplacement(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.must(b.Apply(t.Context(), b.describe(wheel+"e leaf\n", "")))
	folder, backup := string(b.folder("e")), t.TempDir()
	rig.Check(t, os.CopyFS(backup, os.DirFS(folder)), evicted.Set(b.folder("b"), "a", true), evicted.Set(b.folder("d"), "a", true), os.RemoveAll(folder))
	b.must(b.Replace(t.Context(), "e", "", false)) // which is the leaf's only neighbour
	b.wantLinked()
	rig.Check(t, os.RemoveAll(folder), os.CopyFS(folder, os.DirFS(backup)))
	b.refusal("zonecast replace --node e")(b.Apply(t.Context(), plan.Description{}))
	b.Force = true
	b.must(b.Apply(t.Context(), plan.Description{}))
	if refused, _ := evicted.Read(b.folder("e")); !slices.Equal(refused, []string{"a"}) {
		t.Errorf("it refuses %v", refused)
	}
}

func TestANewLinkToAnEvictedNodeIsRefused(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	for _, neighbour := range []string{"b", "d", "e"} {
		rig.Check(t, evicted.Set(b.folder(neighbour), "a", true))
	}
	b.must(b.Apply(t.Context(), b.describe(wheel+"c a\nf a\nf b\nf e\n", "")))
	for _, neighbour := range []string{"c", "f"} {
		if refused, _ := evicted.Read(b.folder(neighbour)); !slices.Equal(refused, []string{"a"}) {
			t.Errorf("%s refuses %v", neighbour, refused)
		}
	}
}

func TestAStoreThatCannotBeMovedHoldsTheChangeUpUntilItIsForced(t *testing.T) {
	t.Parallel()
	for _, file := range []string{"../../key", "data/epoch-1/huge"} {
		b := newBench(t)
		b.meddle(func(r site.Request, reply *site.Reply) error {
			if r.Move != nil && r.Move.Step == site.Release {
				reply.Move.Files[file] = int64(len(file)-len("../../key")) << 50
			}
			return nil
		})
		b.refusal("lists files that no store has")(b.Apply(t.Context(), b.describe("", "127.0.0.1 nodes=a,b,e\n127.0.0.2\n")))
		b.Force = true
		b.must(b.Apply(t.Context(), plan.Description{}))
		b.wantLinked()
		b.withStore("e", func(s *store.Store, _ config.Loaded) {
			rig.Check(t, rig.Unless(s.Wiped(), "it would use its seqs again"))
		})
	}
}

func TestReplace(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	peer := b.must(b.Replace(t.Context(), "a", "127.0.0.2:9000", false)).Replaced.Peer
	b.wantLinked()
	b.want("a", "a", "a1 a2")
	if again := b.must(b.Replace(t.Context(), "a", "127.0.0.5:9000", true)); again.Replaced.Peer != peer || again.Revised {
		t.Errorf("%+v", again.Replaced)
	}
	b.must(b.Replace(t.Context(), "e", "127.0.0.6:7400", true))
	for _, node := range []string{"c", "e"} {
		rig.Check(t, os.RemoveAll(string(b.folder(node))))
	}
	if b.must(b.Replace(t.Context(), "e", "", false)); !b.warned("node c has no folder") {
		t.Errorf("%q", b.warnings)
	}
	b.must(b.Replace(t.Context(), "c", "", false))
	b.wantLinked()
	inventory, _ := os.ReadFile(filepath.Join(b.Dir, plan.InventoryFile))
	if !strings.Contains(string(inventory), "127.0.0.5 ansible_host=127.0.0.5\n") || !strings.Contains(string(b.folder("e")), "127.0.0.3") || !strings.Contains(string(inventory), "127.0.0.3 ansible_host=127.0.0.6") {
		t.Errorf("e is in %s, and the hosts are\n%s", b.folder("e"), inventory)
	}
	b.refusal("node b is at 127.0.0.1:7401 already")(b.Replace(t.Context(), "a", "127.0.0.1:7401", false))
	b.refusal("no neighbour can dial")(b.Replace(t.Context(), "a", "0.0.0.0:7400", false))
	b.refusal("write host:port")(b.Replace(t.Context(), "a", "127.0.0.1", false))
}

func TestWhatIsRefusedChangesNothing(t *testing.T) {
	t.Parallel()
	b := newBench(t)
	b.refusal("deletes older values for good")(b.Apply(t.Context(), plan.Description{History: 100}))
	b.refusal("cannot go below 4096")(b.Apply(t.Context(), plan.Description{MaxValue: 100}))
	b.refusal("would renumber")(b.Apply(t.Context(), plan.Description{Size: "3"}))
	b.refusal("cannot be named records.json")(b.Apply(t.Context(), b.describe(wheel+"a records.json\n", "")))
	b.Trust = []string{"nobody"}
	if _, err := b.Repair(t.Context()); !errors.As(err, new(Mistake)) {
		t.Error(err)
	}
	b.Trust = nil
	b.meddle(func(_ site.Request, reply *site.Reply) error {
		old := reply.Survey.Nodes["e"]
		old.Status.Epoch, old.Status.Revision = 1, 0
		reply.Survey.Nodes["e"] = old
		return nil
	})
	b.refusal("an older release runs at e")(b.Repair(t.Context()))
	b.intercept = nil
	for _, part := range []string{"127.0.0.1", "127.0.0.1/a"} {
		b.refusal("only a part of the mesh")(Controller{Dir: filepath.Join(b.Dir, part)}.Repair(t.Context()))
	}
	if report := b.must(b.Apply(t.Context(), b.describe(wheel, machines))); report.Revised || report.Revision != 1 {
		t.Errorf("%+v", report)
	}
	rig.Check(t, os.WriteFile(rolloutPath(b.Dir), []byte("null"), 0o600))
	b.refusal("is damaged")(b.Repair(t.Context()))
}

func TestAHostIsBelievedOnlyAboutItsOwnNodes(t *testing.T) {
	r := Controller{}.newRun(rollout{})
	for host, word := range map[string]map[string]map[string]uint64{"honest": nil, "liar": {"a": {}, "b": {}}} {
		r.sites[host] = doerFunc(func(context.Context, site.Request) (site.Reply, error) { return site.Reply{Progress: word}, nil })
	}
	d := &plan.Deployment{Seats: map[string]plan.Seat{"a": {Host: "honest"}, "b": {Host: "liar"}}}
	answers, silent := gather(t.Context(), r, d, site.Request{}, func(reply site.Reply) map[string]map[string]uint64 { return reply.Progress })
	if fmt.Sprint(answers, silent) != "map[b:map[]] map[a:its folder is gone]" {
		t.Error(answers, silent)
	}
}
