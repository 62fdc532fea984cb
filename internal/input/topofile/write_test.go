package topofile

import (
	"math/rand/v2"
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

func TestWhatIsWrittenReadsBackTheSame(t *testing.T) {
	// In no natural order, and each apt to be taken for something else.
	awkward := []string{"source", "target", "a,b", "1,2", "0.5", "7", "07", "x--y", "Küche", "u", "v"}
	random := rand.New(rand.NewPCG(2, 0))
	for trial := range 60 {
		var edges [][2]zones.Node
		for i := range 2 * (len(awkward) - 1) {
			p := 1 + i/2
			edges = append(edges, [2]zones.Node{zones.Node(p), zones.Node(random.IntN(p))})
		}
		graph, err := zones.NewGraph(awkward, edges, nil)
		if order := trial % 4; err == nil && order > 0 {
			graph, err = graph.WithOrder(order)
		}
		if err != nil {
			t.Fatal(err)
		}
		if again := mustRead(t, written(t, graph), 0); !reflect.DeepEqual(again, graph) {
			t.Fatalf("wrote\n%s\nand read\n%s", written(t, graph), written(t, again))
		}
		random.Shuffle(len(awkward), func(i, j int) { awkward[i], awkward[j] = awkward[j], awkward[i] })
	}
}
