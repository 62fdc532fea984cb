package zones

import (
	"slices"
	"strings"
	"testing"
)

// checkZones holds every zone to the paper's definition, and every myCtr to
// the promise of [Topology], with none of the package's own graph code.
func checkZones(t *testing.T, topology Topology) {
	t.Helper()
	listedBy := make(map[string][]Node)
	all := make(map[string]Zone)
	for p := range Node(topology.Nodes()) {
		for _, zone := range topology.MyCtr(p) {
			listedBy[zone.Name], all[zone.Name] = append(listedBy[zone.Name], p), zone
		}
		for _, q := range topology.Neighbours(p) {
			if mine, theirs := shared(topology, p, q), shared(topology, q, p); !slices.Equal(mine, theirs) {
				t.Fatalf("%s shares %v with %s, which has %v", topology.Name(p), mine, topology.Name(q), theirs)
			}
		}
	}
	for name, zone := range all {
		if !slices.Equal(listedBy[name], zone.Border) {
			t.Fatalf("%v is in the myCtr of %v", zone, listedBy[name])
		}
		if flaw := flawOf(topology, zone); flaw != "" {
			t.Fatalf("%v: %s", zone, flaw)
		}
	}
}

func shared(topology Topology, p, q Node) (names []string) {
	for _, zone := range topology.MyCtr(p) {
		if zone.OnBorder(q) {
			names = append(names, zone.Name)
		}
	}
	return names
}

func flawOf(topology Topology, zone Zone) string {
	in := func(set []Node) func(Node) bool { return func(n Node) bool { return slices.Contains(set, n) } }
	switch {
	case len(zone.Core) == 0 || len(zone.Border) == 0:
		return "a part is empty"
	case slices.ContainsFunc(zone.Core, in(zone.Border)):
		return "the parts overlap"
	case !slices.Equal(reach(topology, zone.Border[0], in(zone.Border)), zone.Border):
		return "the border is not connected"
	case !slices.Equal(reach(topology, zone.Core[0], func(n Node) bool { return !in(zone.Border)(n) }), zone.Core):
		return "the core is not one whole piece of what the border leaves"
	}
	return ""
}

func reach(topology Topology, start Node, open func(Node) bool) []Node {
	reached := []Node{start}
	for i := 0; i < len(reached); i++ {
		for _, p := range topology.Neighbours(reached[i]) {
			if open(p) && !slices.Contains(reached, p) {
				reached = append(reached, p)
			}
		}
	}
	slices.Sort(reached)
	return reached
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func checkRefusal(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), "\n") {
		t.Errorf("got error %v, want one line with %q", err, want)
	}
}
