package topofile

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

// Mesh folders hold files of this version, so it must open for ever.
func TestVersion1StillOpens(t *testing.T) {
	const path = "testdata/version1.txt"
	graph, err := Read(path, 0)
	if err != nil {
		t.Fatal(err)
	}
	want := []zones.Zone{
		{Name: "zone 1", Core: []zones.Node{1}, Border: []zones.Node{0, 2, 4}},
		{Name: "zone 2", Core: []zones.Node{0}, Border: []zones.Node{1, 2, 3, 4}},
	}
	if !reflect.DeepEqual(graph.Zones(), want) {
		t.Errorf("zones are %v, want %v", graph.Zones(), want)
	}
	stored, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	if got := written(t, graph); got != string(stored) {
		t.Errorf("written again, it is\n%s", got)
	}
}

func written(t *testing.T, graph *zones.Graph) string {
	t.Helper()
	var out strings.Builder
	if err := Write(&out, graph); err != nil {
		t.Fatal(err)
	}
	return out.String()
}
