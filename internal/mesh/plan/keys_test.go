package plan

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/zones"
)

func TestPeersFiles(t *testing.T) {
	names := latticeToShare(t, "3", config.ShapeTorus)
	var ids, lines []string
	for node := range zones.Node(names.Nodes()) {
		id, err := PeerOf(config.Folder(t.TempDir()))
		if err != nil {
			t.Fatal(err)
		}
		ids, lines = append(ids, id), append(lines, fmt.Sprintln(names.Name(node), id))
	}
	others := strings.Join(lines[1:], "")
	for _, first := range []string{lines[0], lines[0] + lines[0], "1, 1\t" + ids[0] + " # the corner\r\n"} {
		if got, err := readPeers(listFile(t, others+first), names); err != nil || !slices.Equal(got, ids) {
			t.Errorf("with %q: got %v, %v", first, got, err)
		}
	}
	for first, want := range map[string]string{
		"":                   "lacks node 1,1",
		ids[0]:               "line 9: write a node and its peer id",
		"1,1 " + ids[0][:40]: "line 9: write a node and its peer id",
		"4,1 " + ids[0]:      "line 9: 4,1 is off",
		"1,1 " + ids[1]:      "line 9: that node or peer id is already listed",
		"1,2 " + ids[0]:      "line 9: that node or peer id is already listed",
	} {
		if _, err := readPeers(listFile(t, others+first), names); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("with %q: got %v, want %q", first, err, want)
		}
	}
}
