package mesh_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/judge/guarantee"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/zones"
)

// survey has the first nodes of a 4×4 torus answer, so that the rest are in other folders.
func survey(t *testing.T, statuses ...client.Status) mesh.Survey {
	torus, err := zones.NewTorus(zones.Size{Rows: 4, Columns: 4}, nil)
	if err != nil {
		t.Fatal(err)
	}
	m := &mesh.Mesh{Parameters: config.Mesh{ID: "m"}}
	for n := range statuses {
		m.Members = append(m.Members, mesh.Member{Node: zones.Node(n)})
	}
	return m.Survey(torus, statuses)
}

func running(links ...client.Neighbour) client.Status {
	return client.Status{Mesh: "m", Epoch: 2, Heal: "5s", HealLone: "30m", Neighbours: links}
}

func TestWhoIsAbsent(t *testing.T) {
	earlier, foreign := running(), running()
	earlier.Epoch, foreign.Mesh, foreign.Epoch = 1, "other", 3
	if absent := survey(t, running(), client.Status{}, earlier, foreign).Faults(nil, []zones.Node{9}).Absent; !slices.Equal(absent, []zones.Node{1, 2, 3, 9}) {
		t.Errorf("%v are absent", absent)
	}
	if absent := survey(t, client.Status{}, client.Status{}).Faults(nil, nil).Absent; len(absent) > 0 {
		t.Errorf("of a mesh that is wholly stopped, %v are absent", absent)
	}
}

func TestWhichLinksAreCut(t *testing.T) {
	for name, c := range map[string]struct {
		link  client.Neighbour
		liars []zones.Node
		cut   bool
	}{
		"up":                 {client.Neighbour{Node: "1,2", Up: true}, nil, false},
		"down":               {client.Neighbour{Node: "1,2"}, nil, true},
		"by a mistake":       {client.Neighbour{Node: "1,2", Mismatch: true}, nil, false},
		"to a liar":          {client.Neighbour{Node: "1,2"}, []zones.Node{1}, false},
		"to an evicted liar": {client.Neighbour{Node: "1,2", Evicted: true}, []zones.Node{1}, true},
		"on a liar's word":   {client.Neighbour{Node: "1,2"}, []zones.Node{0}, false},
		"to no node":         {client.Neighbour{Node: "9,9"}, nil, false},
	} {
		s := survey(t, running(c.link), running())
		if cut := s.Faults(c.liars, nil).Cut; (len(cut) > 0) != c.cut || (len(s.Evicted()) > 0) != c.link.Evicted {
			t.Errorf("%s: %v are cut, and %v evicted", name, cut, s.Evicted())
		}
	}
}

func TestHealingIsReadOfEveryReleaseAndGuessedOfOtherFolders(t *testing.T) {
	current, released := running(), running()
	current.Healed, current.EverHealed = []string{"1,2"}, []string{"1,2", "nobody"}
	current.WidenedZones, current.EverWidened = map[string][]string{"1,2": {"a"}}, map[string][]string{"1,2": {"a", "b"}}
	released.Heal, released.HealLone, released.EverHealed = "off", "", []string{"1,2"}

	f, every := survey(t, current, running(), released).Faults(nil, nil), []string{guarantee.EveryZone}
	if want := (guarantee.Healing{0: {1: {"a"}}}); !reflect.DeepEqual(f.Now, want) {
		t.Errorf("now %v, want %v", f.Now, want)
	}
	if want := (guarantee.Healing{0: {1: {"a", "b"}}, 2: {1: every}, 5: {1: every}, 13: {1: every}}); !reflect.DeepEqual(f.Ever, want) {
		t.Errorf("ever %v, want %v", f.Ever, want)
	}
}
