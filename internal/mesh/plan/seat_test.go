package plan

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/input/hostfile"
	"github.com/zonecast/zonecast/zones"
)

const farm = "barn gate\ngate Greenhouse\nGreenhouse well\nwell barn"

// seated gives each node's host as a digit, then all that was said or the error.
func seated(t *testing.T, d Description, hosts string, staying map[zones.Node]int) (digits, said string) {
	t.Helper()
	layout, err := d.Layout(t.Context(), Observer{})
	if err != nil {
		t.Fatal(err)
	}
	list, err := hostfile.Read(listFile(t, hosts), "")
	if err != nil {
		t.Fatalf("%q: %v", hosts, err)
	}
	owners, notes, warnings, err := seat(layout.Topology, list, staying, d.Scatter)
	if err != nil {
		return "", err.Error()
	}
	names := []string{"barn", "gate", "Greenhouse", "well"}
	for i := range owners {
		node := zones.Node(i)
		if d.GivesGraph() {
			node, _ = layout.Topology.Parse(names[i])
		}
		digits += fmt.Sprint(owners[node])
	}
	return digits, strings.Join(slices.Concat(notes, warnings), "\n")
}

func TestEveryWayToNameANodesHost(t *testing.T) {
	d := Description{Topology: listFile(t, farm)}
	for _, hosts := range []string{
		"well\nGREENHOUSE.lab\npi@gate.lab\nbarn:9000",
		"a nodes=well\nb nodes=greenhouse listen=0.0.0.0\nc 9000 nodes = gate\nd,\"nodes=barn\"",
		"barn nodes=well\ngreenhouse\ngate\nwell nodes=barn",
		"well,192.0.2.1\n192.0.2.2,greenhouse\ngate,192.0.2.3\nbarn,192.0.2.4",
		"192.0.2.1 a well\n192.0.2.2 greenhouse.lab\n192.0.2.3 c nodes=gate\n192.0.2.4 barn",
		"[farm]\nwell ansible_host=192.0.2.1\ngreenhouse:2222\nc nodes=gate\nd nodes=\"['barn']\"\n[again]\nc nodes=gate",
		"all:\n  hosts:\n    a:\n      nodes:\n      - well\n    b: {nodes: [greenhouse]}\n    c:\n      nodes: [\n        gate]\n    barn:",
		"Name;IP;Nodes\nWell;192.0.2.1;\nx;192.0.2.2;greenhouse\ngate.lab;192.0.2.3;-\nbarn;192.0.2.4",
		"node,ip\nwell,192.0.2.1\ngreenhouse,192.0.2.2\ngate,192.0.2.3\nbarn,192.0.2.4",
		"nodes,cores\nwell,1\ngreenhouse,1\ngate,1\nbarn,1",
		"NODELIST NODES STATE\nwell 1 idle\ngreenhouse 1 idle\ngate 1 idle\nbarn 1 idle",
	} {
		if got, said := seated(t, d, hosts, nil); got != "3210" || said != "Placed 4 of 4 nodes by name." {
			t.Errorf("%q gave %s: %s", hosts, got, said)
		}
	}
}

func TestWhatIsLeftOverOrWrongIsNamed(t *testing.T) {
	graph, lattice := Description{Topology: listFile(t, farm)}, Description{Size: "3"}
	for _, c := range []struct {
		d                 Description
		hosts, want, said string
	}{
		{graph, "a nodes=well, barn\nb nodes=\"gate,greenhouse\"", "0110", "4 of 4"},
		{graph, "ip nodes\n192.0.2.1 well barn\n192.0.2.2 gate,greenhouse", "0110", "4 of 4"},
		{graph, "a\nwell\nbarn\ngate", "2301", "dealt out: Greenhouse@a;"},
		{graph, "well nodes=barn\ngate", "0110", "dealt out: Greenhouse@gate;"},
		{graph, "a\nb:9000\nc nodes=well,barn,gate\nd\ne", "2202", "get no folder: b:9000 d e"},
		{graph, "a", "0000", ""},
		{graph, "a\nb nodes=greenhose", "", `line 2: no node is named "greenhose": the nearest is Greenhouse`},
		{graph, "a nodes=well\n\nb nodes=gate,Well", "", "line 3: node well is given twice, first on line 1"},
		{graph, "[x]\na\nb nodes=shed", "", "line 3: no node"},
		{graph, "well.lab\nwell.farm", "", "node well fits two hosts, well.lab and well.farm"},
		{graph, "well.lab\nwell.farm nodes=well", "0001", "1 of 4"},
		{lattice, "a\nb nodes=1-1,1-2", "110000000", "2 of 9"},
		{lattice, "a\nb nodes=\"1,1 1,2\"", "110000000", "2 of 9"},
		{lattice, "a\nb nodes=1,1,1,2", "110000000", "2 of 9"},
		{Description{Size: "3", Scatter: true}, "a nodes=1-1,1-2,1-3,2-1,2-2,2-3\nb\nc\nd", "000000123", "3,1@b 3,2@c 3,3@d"},
		{lattice, "a nodes=1-1,4-1", "", "line 1: 4,1 is off the 3x3 mesh"},
	} {
		if got, said := seated(t, c.d, c.hosts, nil); got != c.want || !strings.Contains(said, c.said) || c.said == "" && said != "" {
			t.Errorf("%q gave %s: %s; want %s: %s", c.hosts, got, said, c.want, c.said)
		}
	}
}

func TestWithNoNamesNodesGoInOrder(t *testing.T) {
	if got, said := seated(t, Description{Size: "3"}, "a\nb\nc", nil); got != "012012012" || said != "" {
		t.Errorf("%s: %s", got, said)
	}
	if _, said := seated(t, Description{Topology: listFile(t, farm)}, "a\nb", nil); !strings.Contains(said, "write nodes=") {
		t.Error(said)
	}
}

func TestNamesWinOverStayingAndStayingOverDealing(t *testing.T) {
	staying := map[zones.Node]int{0: 0, 1: 0, 2: 0, 3: 0, 4: 0, 5: 0, 6: 0, 7: 0}
	if got, said := seated(t, Description{Size: "3"}, "a\nb nodes=1-2\nc", staying); got != "010000002" {
		t.Errorf("%s: %s", got, said)
	}
}
