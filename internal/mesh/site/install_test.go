package site

import (
	"net"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/evicted"
	"github.com/zonecast/zonecast/internal/mesh/launch"
	"github.com/zonecast/zonecast/internal/rig"
)

// twoNodes is a delivery of 1,1 and 1,2.
func twoNodes(t *testing.T) *Delivery {
	d := pack(t, rig.Init(t, "--size", "3").Dir)
	d.Nodes = d.Nodes[:2]
	return d
}

func (h testHost) lost(node string) bool {
	h.t.Helper()
	return h.ask(Request{Record: &Recording{Salt: "salt"}}).Record[node].Lost
}

func TestASecondInstallationChangesNothingButUndoesEdits(t *testing.T) {
	h, d := newHost(t), twoNodes(t)
	if !h.install(d).Changed || h.install(d).Changed || exists(h.Dir, RestartDue) {
		t.Fatal("only the first should change anything, and neither leave a restart due")
	}
	settings := read(t, h.Path("1,1", "node.toml"))
	h.Edit("1,1", "127.0.0.1", "127.0.0.9")
	write(t, h.Path("1,2", "node.toml"), "damaged")
	if !h.install(d).Changed || read(t, h.Path("1,1", "node.toml")) != settings || len(pack(t, h.Dir).Nodes) != 2 {
		t.Fatal("the edits are still there")
	}
}

func TestOnlyANodeThatHasNeverRunGetsAStore(t *testing.T) {
	h, d := newHost(t), twoNodes(t)
	d.Nodes[1].Fresh = false
	if h.install(d); h.lost("1,1") || !h.lost("1,2") {
		t.Fatal("only 1,1 is fresh")
	}
	rig.Check(t, os.RemoveAll(h.Path("1,1", "data")))
	if h.ask(Request{Install: d}); !h.lost("1,1") {
		t.Fatal("a node that lost its store was told that it has never published")
	}
}

func TestADeliveryThatDoesNotFitTouchesNothing(t *testing.T) {
	h, d := newHost(t), twoNodes(t)
	d.Mesh.Epoch, d.Mesh.Revised = 2, 2
	for i := range d.Nodes {
		d.Nodes[i].Settings.Mesh = d.Mesh
	}
	h.install(d)
	for reason, spoil := range map[string]func(*Delivery){
		h.Dir + " holds another mesh": func(d *Delivery) { d.Mesh.ID = "0123456789abcdef0123456789abcdef" },
		"is in epoch 2":               func(d *Delivery) { d.Mesh.Epoch = 1 },
		"is in revision 2":            func(d *Delivery) { d.Mesh.Revised = 0 },
		"run a newer zonecast":        func(d *Delivery) { d.Version++ },
		"the settings of node ../x":   func(d *Delivery) { d.Nodes[1].Settings.Name = "../x" },
		"node 1-2 has another key":    func(d *Delivery) { d.Nodes[1].Key = config.NewKey() },
		"is not a zonecast key":       func(d *Delivery) { d.Nodes[1].Key = []byte("half") },
	} {
		bad := *d
		bad.Nodes = slices.Clone(d.Nodes)
		bad.Nodes[0].Settings.API = "127.0.0.1:1"
		spoil(&bad)
		if h.refuses(&bad, reason); h.install(d).Changed {
			t.Errorf("%s: yet something was written", reason)
		}
	}
}

func TestANodeThatIsNoLongerDeliveredIsSetAside(t *testing.T) {
	h, d := newHost(t), twoNodes(t)
	h.install(d)
	d.Nodes = d.Nodes[:1]
	if done := h.install(d); !slices.Equal(done.Removed, []string{"1,2"}) || exists(h.Path("1,2")) || !exists(h.Dir, RemovedDir, "1-2-revision-1", "key") {
		t.Fatalf("%+v", done)
	}
}

func TestKeysThatAreMadeOnTheHost(t *testing.T) {
	h, d := newHost(t), twoNodes(t)
	d.Nodes[0].Key = nil
	h.refuses(d, "node 1-1 has no key here or on the controller: put it in "+h.Path("1,1"))
	first := string(config.NewKey())
	write(t, h.Path("1,1", "key"), first)
	h.install(d)

	next := h.ask(Request{NextKey: "1,1"}).NextKey
	if h.install(d); h.ask(Request{NextKey: "1,1"}).NextKey != next || read(t, h.Path("1,1", "key")) != first {
		t.Fatal("the next key should wait, unchanged, until a delivery names it")
	}
	d.Nodes[0].Peer = next
	if !h.install(d).Changed || peerIn(config.Folder(h.Path("1,1"))) != next || h.install(d).Changed {
		t.Fatal("the next key should be taken up, once")
	}
	d.Nodes[0].Peer = peerIn(config.Folder(h.Path("1,2")))
	h.refuses(d, "has no key here")
	_, err := h.site.Do(t.Context(), Request{NextKey: "../x"})
	wantError(t, err, "../x")
}

func TestAKeyIsReplacedWhenTheNotesSaySo(t *testing.T) {
	h, d := newHost(t), twoNodes(t)
	h.install(d)
	d.Nodes[0].Key = config.NewKey()
	key, err := config.ParseKey(d.Nodes[0].Key, "")
	d.Nodes[0].Peer = key.Peer.String()
	h.install(d)
	rig.Check(t, err, rig.Unless(read(t, h.Path("1,1", "key")) == string(d.Nodes[0].Key), "the old key is still there"))
}

func TestOnlyNeighboursStayEvicted(t *testing.T) {
	h, d := newHost(t), twoNodes(t)
	h.install(d)
	folder := config.Folder(h.Path("1,1"))
	rig.Check(t, evicted.Set(folder, "1,3", true), evicted.Set(folder, "2,2", true))
	d.Nodes[0].Evicted = []string{"2,1"}
	h.install(d)
	refused, err := evicted.Read(folder)
	rig.Check(t, err, rig.Unless(slices.Equal(slices.Sorted(slices.Values(refused)), []string{"1,3", "2,1"}), "%v", refused))
}

func TestRunningNodesAreRestartedInTurnUnlessTheyCouldNotLink(t *testing.T) {
	h, d := newHost(t), twoNodes(t)
	h.install(d)
	h.Start()
	pid := h.Status("1,1").PID
	if exists(h.Path("1,1", launch.StartDue)) {
		t.Error("a node that runs is still due to start")
	}
	for _, c := range []struct {
		what   string
		change func()
		due    bool
	}{
		{"the same binary, as cksum has it", func() { write(t, filepath.Join(h.Dir, BinaryFile), "2648632822 3\n") }, false},
		{"another binary", func() { write(t, h.site.Executable, "two") }, true},
		{"nothing", func() {}, false},
		{"heal", func() { d.Nodes[0].Settings.Heal *= 2 }, true},
		{"an earlier playbook's file", func() { write(t, filepath.Join(h.Dir, "..", RestartDue), "") }, true},
		{"a neighbour's address", func() { d.Nodes[0].Settings.Neighbours[3].Address = d.Nodes[1].Settings.Neighbours[3].Address }, false},
	} {
		rig.Check(t, os.RemoveAll(filepath.Join(h.Dir, RestartDue)))
		c.change()
		if h.install(d); exists(h.Dir, RestartDue) != c.due || exists(h.Dir, "..", RestartDue) || h.Status("1,1").PID != pid {
			t.Errorf("after %s, a restart is due: %t; %+v", c.what, exists(h.Dir, RestartDue), h.Status("1,1"))
		}
	}

	write(t, h.site.Executable, "three")
	d.Mesh.Epoch++
	for i := range d.Nodes {
		d.Nodes[i].Settings.Mesh = d.Mesh
	}
	if h.install(d); h.Status("1,1").Running || h.Status("1,2").Running || exists(h.Dir, RestartDue) || !exists(h.Path("1,1", launch.StartDue)) {
		t.Error("a new epoch should stop the nodes, which then need a start and no restart")
	}
}

func TestANewNodeThatFailsToStartIsTriedAgain(t *testing.T) {
	h, d := newHost(t), twoNodes(t)
	h.site.Executable, d.Start = rig.Binary, true
	taken, err := net.Listen("tcp", d.Nodes[1].Settings.Listen)
	rig.Check(t, err)
	reply, err := h.site.Do(t.Context(), Request{Install: d})
	rig.Check(t, taken.Close(), err)
	if !slices.Equal(reply.Install.Started, []string{"1,1"}) || reply.Problems["1,2"] == "" {
		t.Fatalf("%+v, %v", reply.Install, reply.Problems)
	}
	h.Do("down", "--node", "1,1")
	if done := h.install(d); !slices.Equal(done.Started, []string{"1,2"}) {
		t.Fatalf("only the new node should be started, and not one that was stopped: %+v", done)
	}
}
