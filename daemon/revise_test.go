package daemon_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/revision"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/change"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/internal/rig"
)

// A folderSite is nodes in this process that go by their folders, as a controller needs.
type folderSite struct {
	change.Controller
	t       *testing.T
	members map[string]mesh.Member
	nodes   map[string]*client.Client
	stop    map[string]func()
}

func newFolderSite(t *testing.T) *folderSite {
	t.Parallel()
	writing.Lock()
	defer writing.Unlock()
	s := &folderSite{t: t, members: map[string]mesh.Member{}, nodes: map[string]*client.Client{}, stop: map[string]func(){}}
	for _, member := range newMesh(t) {
		s.Dir, s.members[member.Name] = filepath.Dir(string(member.Folder)), member
		s.edit(member.Name, func(n *config.Node) { n.Heal = config.Wait(3 * time.Second) })
		s.nodes[member.Name], s.stop[member.Name] = start(t, member)
	}
	for name := range s.nodes {
		s.await(name, linksUp(4))
	}
	return s
}

func (s *folderSite) edit(name string, alter func(*config.Node)) {
	path := s.members[name].Folder.Settings()
	node := must(config.ReadNode(path))
	alter(&node)
	rig.Check(s.t, os.WriteFile(path, node.Encode(), 0o600))
}

func (s *folderSite) await(name string, holds func(client.Status) bool) (status client.Status) {
	s.t.Helper()
	rig.Eventually(s.t, func() error {
		status = s.members[name].Status(s.t.Context())
		return rig.Unless(holds(status), "%+v", status)
	})
	return status
}

func (s *folderSite) part(name string, step revision.Parting) {
	folder := s.members[name].Folder
	rig.Check(s.t, revision.Part(folder, must(folder.Load()).Node.Mesh, step))
	status := must(s.nodes[name].Reload(s.t.Context()))
	rig.Check(s.t, rig.Unless(status.Left == step.Left, "%+v", status))
}

func TestANodeStaysAsItIsUnlessItsFolderHasALaterRevision(t *testing.T) {
	s := newFolderSite(t)
	was := must(config.ReadNode(s.members["1,1"].Folder.Settings())).Mesh
	for reason, edit := range map[string]func(*config.Mesh){
		"not to a later revision": func(m *config.Mesh) { m.Rate++ },
		"mesh or epoch":           func(m *config.Mesh) { m.Epoch++ },
		"lacks the records.json":  func(m *config.Mesh) { m.Revised, m.Repaired = 2, 2 },
	} {
		s.edit("1,1", func(n *config.Node) { n.Mesh = was; edit(&n.Mesh) })
		if _, err := s.nodes["1,1"].Reload(t.Context()); !errors.Is(err, client.ErrInvalid) || !strings.Contains(err.Error(), reason) {
			t.Errorf("want %q, got %v", reason, err)
		}
	}
	if status := s.await("1,1", linksUp(4)); status.Revision != 1 || status.Neighbours[0].Opens != 1 {
		t.Errorf("%+v", status)
	}
}

func TestANodeThatHasLeftIsLateAndItsValuesWaitForTheNextRevision(t *testing.T) {
	s := newFolderSite(t)
	next, _ := subscribe(t, s.nodes["3,3"], client.Selection{})
	s.part("1,1", revision.Parting{Left: true})
	s.await("1,2", func(status client.Status) bool { return status.Neighbours[0].Late })
	s.stop["1,1"]()
	s.nodes["1,1"], _ = start(t, s.members["1,1"])
	must(s.nodes["1,1"].Publish(t.Context(), []byte("waits")))

	// By the time that a dead neighbour counts as down, the late one would.
	s.stop["2,2"]()
	s.await("1,2", func(status client.Status) bool {
		return slices.Equal(status.Healed, []string{"2,2"}) && status.Neighbours[0].Late
	})
	if status := s.await("1,1", linksUp(0)); !status.Left || len(must(s.nodes["1,2"].Latest(t.Context(), ""))) > 0 {
		t.Errorf("its value is out, or it says %+v", status)
	}
	must(s.Apply(t.Context(), plan.Description{}))
	if e := next(); string(e.Value) != "waits" || s.await("1,1", linksUp(4)).Revision != 2 {
		t.Errorf("%+v", e)
	}
}

func TestANodeThatIsBeingRemovedRefusesPublishes(t *testing.T) {
	s := newFolderSite(t)
	s.part("1,1", revision.Parting{Retired: true})
	if _, err := s.nodes["1,1"].Publish(t.Context(), []byte("x")); err == nil || !strings.Contains(err.Error(), "being removed") {
		t.Error(err)
	}
}

func TestAnOldBackupIsRepairedAgainAndItsCursorsAreSetBack(t *testing.T) {
	s := newFolderSite(t)
	member, backup := s.members["3,3"], t.TempDir()
	s.stop["3,3"]()
	node := must(member.Folder.Load())
	values := must(store.Open(member.Folder.Data(), store.Owner{Mesh: node.Node.Mesh.ID, Epoch: 1, Node: member.Node}, store.Keeping{History: 100, Stride: 4}))
	values.Append(0, []byte("lie"))
	rig.Check(t, values.Close(), os.CopyFS(backup, os.DirFS(member.Folder.Data())))
	fooled, stop := start(t, member)
	next, subscription := subscribe(t, fooled, client.Selection{All: true})
	rig.Check(t, rig.Unless(string(next().Value) == "lie", "it holds no lie"))
	cursor := subscription.Cursor()
	subscription.Close()

	must(s.nodes["1,1"].Publish(t.Context(), []byte("truth")))
	s.await("2,2", func(status client.Status) bool { return status.Totals.Accepted == 1 })
	rig.Check(t, rig.Unless(len(must(s.Repair(t.Context())).Dropped) == 1, "nothing was dropped"))
	for range 2 {
		if _, err := fooled.Subscribe(t.Context(), client.Selection{Cursor: &cursor}); !errors.Is(err, client.ErrEpoch) || !strings.Contains(err.Error(), "#1 to #1 of 1,1") {
			t.Errorf("a cursor that cannot go back got %v", err)
		}
		next, subscription = subscribe(t, fooled, client.Selection{Cursor: &cursor, SetBack: true})
		rig.Check(t, rig.Unless(subscription.Cursor().Next["1,1"] <= 1, "it goes on from %v", subscription.Cursor()))
		var told client.SetBack
		subscription.OnSetBack(func(back client.SetBack) { told = back })
		if e := next(); string(e.Value) != "truth" || !slices.Equal(told.TakenBack, []client.TakenBack{{Source: "1,1", From: 1, To: 1}}) {
			t.Errorf("%+v, after %+v", e, told)
		}
		stop()
		rig.Check(t, os.RemoveAll(member.Folder.Data()), os.CopyFS(member.Folder.Data(), os.DirFS(backup)))
		fooled, stop = start(t, member)
	}
}
