package plan

import (
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"testing/fstest"
)

// cutShort is a folder with a list of what is pending, and some empty files.
func cutShort(t *testing.T, list, files string) string {
	t.Helper()
	tree := fstest.MapFS{pendingFile: {Data: []byte(list)}}
	for file := range strings.FieldsSeq(files) {
		tree[file] = &fstest.MapFile{}
	}
	dir := filepath.Join(t.TempDir(), "mesh")
	if err := os.CopyFS(dir, tree); err != nil {
		t.Fatal(err)
	}
	return dir
}

func filesIn(dir string) string {
	var files []string
	_ = fs.WalkDir(os.DirFS(dir), ".", func(path string, entry fs.DirEntry, _ error) error {
		if !entry.IsDir() {
			files = append(files, path)
		}
		return nil
	})
	return strings.Join(files, " ")
}

func TestOnlyWhatAKilledInitMadeIsTakenBack(t *testing.T) {
	fixture, _ := os.ReadFile("testdata/version1.pending")
	for _, c := range []struct{ list, before, after, refusal string }{
		{string(fixture), "1-1/data/new/journal 1-1/key 1-1/notes 1-2/key 1-2/node.toml", "1-1/notes 1-2/key", ""},
		{string(fixture), "1-1/key mesh.toml", "1-1/key mesh.toml", ""},
		{string(fixture), "1-1/key 1-3/lock 1-3/node.toml", "1-1/key 1-3/lock 1-3/node.toml init.pending", "a node has since run in"},
		{`{"version":2,"paths":["a"]}`, "a", "a init.pending", "newer"},
		{`{"version":1,"paths":["a","../b"]}`, "a", "a init.pending", "not a list that init wrote"},
		{`{"version":1,"paths":["a/.."]}`, "a", "a init.pending", "not a list that init wrote"},
		{`{"version":1,"paths":[`, "a", "a init.pending", pendingFile},
	} {
		dir := cutShort(t, c.list, c.before)
		err := TakeBack(dir)
		if after := filesIn(dir); after != c.after || (err == nil) != (c.refusal == "") || err != nil && !strings.Contains(err.Error(), c.refusal) {
			t.Errorf("%s with %s left %s: %v", c.list, c.before, after, err)
		}
	}
}

func TestNoLinkLeadsTakingBackOutOfTheFolder(t *testing.T) {
	dir, other := cutShort(t, `{"version":1,"paths":["link/key"]}`, ""), cutShort(t, "", "key")
	if err := os.Symlink(other, filepath.Join(dir, "link")); err != nil {
		t.Fatal(err)
	}
	if err := TakeBack(dir); err == nil || !strings.Contains(filesIn(other), "key") {
		t.Errorf("%v, leaving %s", err, filesIn(other))
	}
}
