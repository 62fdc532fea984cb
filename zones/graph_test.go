package zones

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// sketch builds a graph of the nodes a, b, c... from edges such as "ab bc".
func sketch(edges string) (*Graph, error) {
	var links [][2]Node
	for edge := range strings.FieldsSeq(edges) {
		links = append(links, [2]Node(letters(edge)))
	}
	nodes := slices.Max([]byte(edges)) - 'a' + 1
	return NewGraph(strings.Split("abcdefghijklmnopqrstuvwxyz"[:nodes], ""), links, nil)
}

func letters(s string) (nodes []Node) {
	for _, letter := range s {
		nodes = append(nodes, Node(letter-'a'))
	}
	return nodes
}

func numbered(nodes int) []string {
	names := make([]string, nodes)
	for n := range names {
		names[n] = fmt.Sprint(n)
	}
	return names
}

// randomGraph is a random tree with some more edges.
func randomGraph(random *rand.Rand, nodes int) *Graph {
	var edges [][2]Node
	for i := range (1 + random.IntN(3)) * (nodes - 1) {
		p := 1 + i%(nodes-1)
		edges = append(edges, [2]Node{Node(p), Node(random.IntN(p))})
	}
	return must(NewGraph(numbered(nodes), edges, nil))
}

// wheel has the hub a inside the ring b c d e, and f outside it.
const wheel = "ab ac ad ae bc cd de eb ef"

func TestGraphListsEachEdgeOnce(t *testing.T) {
	graph := must(sketch("cb ba ab bc ac"))
	if got, want := graph.Edges(), [][2]Node{{0, 1}, {0, 2}, {1, 2}}; !slices.Equal(got, want) {
		t.Errorf("edges are %v, want %v", got, want)
	}
}

func TestBadNetworksAreRefused(t *testing.T) {
	for edges, want := range map[string]string{
		"ab bb":    "b is linked to itself",
		"ab bc de": "no path leads from {d e} to a",
		"ac":       "no path leads from {b} to a",
	} {
		_, err := sketch(edges)
		checkRefusal(t, err, want)
	}
	_, err := NewGraph(numbered(2), [][2]Node{{0, 2}}, nil)
	checkRefusal(t, err, "there is no node 2")
}

func TestNeighboursAreLimited(t *testing.T) {
	var star [][2]Node
	for leaf := range Node(MaxNeighbours + 1) {
		star = append(star, [2]Node{leaf + 1, 0})
	}
	must(NewGraph(numbered(MaxNeighbours+1), star[:MaxNeighbours], nil))
	_, err := NewGraph(numbered(MaxNeighbours+2), star, nil)
	checkRefusal(t, err, "0 has more neighbours than the limit")
}

func TestMyCtrIsLimited(t *testing.T) {
	graph := must(sketch(wheel))
	zones := slices.Repeat([]Zone{{Core: letters("f"), Border: letters("e")}}, MaxMyCtr+1)
	must(graph.WithZones(zones[:MaxMyCtr]))
	_, err := graph.WithZones(zones)
	checkRefusal(t, err, "e is on more borders than the limit")
}

func TestBadZonesAreRefusedWithTheNodesAtFault(t *testing.T) {
	graph := must(sketch(wheel))
	for _, c := range []struct{ core, border, want string }{
		{"", "a", "the core is empty"},
		{"abcdef", "", "the core holds every node"},
		{"ab", "bcde", "core and border share {b}"},
		{"bd", "ace", "the core is not connected: add nodes that join {b} to {d}"},
		{"a", "bc", "add the core's neighbours {d e}"},
		{"e", "abdf", "the border is not connected: add nodes that join {f} to {a b d}"},
		{"e", "", "the border is not connected: add nodes that join {f} to {a b d}"},
		{"a", "bcdez", "there is no node 25"},
	} {
		_, err := graph.WithZones([]Zone{{Core: letters("f")}, {Core: letters(c.core), Border: letters(c.border)}})
		checkRefusal(t, err, "zone 2: ")
		checkRefusal(t, err, c.want)
	}
}

func TestNewZoneAcceptsExactlyTheDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	verdicts := make(map[bool]int)
	for range 3000 {
		graph := randomGraph(random, 6)
		var parts [3][]Node
		for n := range Node(graph.Nodes()) {
			part := random.IntN(len(parts))
			parts[part] = append(parts[part], n)
		}
		if parts[1] == nil {
			continue
		}
		flaw := flawOf(graph, Zone{Core: parts[0], Border: parts[1]})
		if _, err := graph.NewZone(parts[0], parts[1]); (err == nil) != (flaw == "") {
			t.Fatalf("%v in %v: got error %v for the flaw %q", parts[:2], graph.Edges(), err, flaw)
		}
		verdicts[flaw == ""]++
	}
	if min(verdicts[true], verdicts[false]) < 100 {
		t.Errorf("too few cases of one kind: %v", verdicts)
	}
}

func TestUncoveredNodesAreInNoCore(t *testing.T) {
	graph := must(must(sketch(wheel)).WithZones([]Zone{{Core: letters("ba")}, {Core: letters("f")}}))
	if got := spell(graph, graph.Uncovered()); got != "c d e" {
		t.Errorf("uncovered nodes are %s, want c d e", got)
	}
}
