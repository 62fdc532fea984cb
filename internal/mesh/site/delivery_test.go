package site

import (
	"os"
	"path/filepath"
	"reflect"
	"testing"

	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/rig"
)

func TestNodesAreFreshUntilTheirHostIsDeployed(t *testing.T) {
	dir := filepath.Join(initHosts(t), "pi")
	if d := pack(t, dir); len(d.Nodes) != 3 || !d.Nodes[0].Fresh || string(d.Nodes[0].Key) != read(t, dir, "1-1", "key") {
		t.Fatalf("%d nodes, and the first has the notes %+v", len(d.Nodes), d.Nodes[0].Notes)
	}
	write(t, routePath(dir), "")
	if pack(t, dir).Nodes[0].Fresh {
		t.Fatal("a wiped host would get empty stores")
	}
}

func TestNotesAddUpUntilTheyAreDelivered(t *testing.T) {
	dir := filepath.Join(initHosts(t), "pi")
	write(t, routePath(dir), "")
	for _, notes := range []Notes{{Fresh: true, Peer: "first", Evicted: []string{"2,1"}}, {Peer: "second", Evicted: []string{"1,2", "2,1"}}, {}} {
		d := pack(t, dir)
		d.Nodes[0].Notes = notes
		rig.Check(t, Copy(dir, d))
	}
	if got := pack(t, dir).Nodes[0].Notes; !reflect.DeepEqual(got, Notes{true, 0, "second", []string{"1,2", "2,1"}}) {
		t.Errorf("%+v", got)
	}
	rig.Check(t, Delivered(dir))
	if got := pack(t, dir).Nodes[0].Notes; !reflect.DeepEqual(got, Notes{}) {
		t.Errorf("once delivered: %+v", got)
	}
	write(t, filepath.Join(dir, "1-1", "undelivered.json"), "{")
	_, err := Pack(dir)
	wantError(t, err, "is damaged")
}

func TestAFolderThatIsNotWholeIsNotPacked(t *testing.T) {
	top := initHosts(t)
	dir, aside := filepath.Join(top, "pi"), filepath.Join(t.TempDir(), "aside")
	for path, reason := range map[string]string{
		"pi/2-1/node.toml": "lacks the node.toml of node 2,1", "pi/2-1": "has no folder for node 2,1", "b.example": "has no folder for node 1,2", "pi/mesh.toml": "mesh.toml",
	} {
		rig.Check(t, os.Rename(filepath.Join(top, path), aside))
		_, err := PackWhole(dir)
		wantError(t, err, reason)
		rig.Check(t, os.Rename(aside, filepath.Join(top, path)))
	}
	_, err := PackWhole(dir)
	rig.Check(t, err)

	for _, c := range [][3]string{
		{"pi/2-1/node.toml", read(t, dir, "1-1", "node.toml"), "lacks the node.toml of node 2,1"},
		{"pi/2-1/node.toml", "damaged", "2-1/node.toml"},
		{mesh.RolloutFile, "{}", "half done"},
	} {
		write(t, filepath.Join(top, c[0]), c[1])
		_, err := PackWhole(dir)
		wantError(t, err, c[2])
	}
}
