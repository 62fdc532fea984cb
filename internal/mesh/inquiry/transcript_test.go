package inquiry

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/zones"
)

func TestAHostSpeaksOnlyForItsOwnNodes(t *testing.T) {
	torus, err := zones.NewTorus(zones.Size{Rows: 3, Columns: 3}, nil)
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	write := func(path, text string) {
		path = filepath.Join(dir, path)
		if os.MkdirAll(filepath.Dir(path), 0o700) != nil || os.WriteFile(path, []byte(text), 0o600) != nil {
			t.Fatal("cannot write", path)
		}
	}
	says := func(node string, next int) string {
		return fmt.Sprintf(`{"round":1,"version":1,"mesh":"m","epoch":1,"node":%q,"next":{"3,3":%d}}`+"\r\n", node, next)
	}
	write("a.example/mesh.toml", "")
	write("b.example/mesh.toml", "")
	write("evidence/a.example.jsonl", "\ufeff"+says("1,1", 5)+says("1,2", 666)+says("1,1", 666))
	write("evidence/b.example.jsonl", says("1,2", 7))

	var warnings []string
	q := &Inquiry{topology: torus, Warn: func(w string) { warnings = append(warnings, w) }, mesh: &mesh.Mesh{
		Dir: dir, Parameters: config.Mesh{ID: "m", Epoch: 1}, Names: torus, Members: []mesh.Member{
			{Node: 0, Folder: config.Folder(filepath.Join(dir, "a.example", "1-1"))},
			{Node: 1, Folder: config.Folder(filepath.Join(dir, "b.example", "1-2"))},
		}}}
	h, err := q.Read([]string{filepath.Join(dir, "evidence")}, nil)
	if err != nil || h.First[0].Next["3,3"] != 5 || h.First[1].Next["3,3"] != 7 {
		t.Fatalf("read %+v, %v", h, err)
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], "2 of its lines are not used, the first being line 2, as 1,2 is not on that host") {
		t.Errorf("warned %q", warnings)
	}
}
