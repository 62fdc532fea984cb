package zones

import (
	"strings"
	"testing"
)

func torusOf(size Size, order int) *Lattice { return must(NewTorus(size, must(Squares(size, order)))) }
func gridOf(size Size, order int) *Lattice  { return must(NewGrid(size, must(Squares(size, order)))) }

func spell(names Names, nodes []Node) string {
	var spelt []string
	for _, n := range nodes {
		spelt = append(spelt, names.Name(n))
	}
	return strings.Join(spelt, " ")
}

func TestLatticeNeighbours(t *testing.T) {
	torus, grid := torusOf(Size{4, 5}, 1), gridOf(Size{4, 5}, 1)
	for _, c := range []struct {
		lattice    *Lattice
		node, want string
	}{
		{torus, "2,3", "1,3 2,2 2,4 3,3"},
		{torus, "1,1", "1,2 1,5 2,1 4,1"},
		{torus, "4,5", "1,5 3,5 4,1 4,4"},
		{grid, "1,1", "1,2 2,1"},
		{grid, "4,3", "3,3 4,2 4,4"},
	} {
		if got := spell(c.lattice, c.lattice.Neighbours(must(c.lattice.Parse(c.node)))); got != c.want {
			t.Errorf("the neighbours of %s are %s, want %s", c.node, got, c.want)
		}
	}
}

func TestCoordinatesAreRowFirst(t *testing.T) {
	lattice := torusOf(Size{4, 12}, 1)
	for input, want := range map[string]Node{"1,1": 0, "1,12": 11, "2,1": 12, " 2, 010 ": 21, "4,12": 47} {
		if got, err := lattice.Parse(input); err != nil || got != want {
			t.Errorf("Parse(%q) = %d, %v, want %d", input, got, err, want)
		}
	}
	for n := range Node(lattice.Nodes()) {
		if got := must(lattice.Parse(lattice.Name(n))); got != n {
			t.Errorf("node %d is named %s, which is node %d", n, lattice.Name(n), got)
		}
	}
}

func TestBadCoordinatesAreRefused(t *testing.T) {
	lattice := torusOf(Size{4, 12}, 1)
	for want, inputs := range map[string][]string{
		"is not a coordinate": {"", "3", "3,", ",3", "1,2,3", "-1,2", "a,b", "1.5,2"},
		"from 1,1 to 4,12":    {"0,1", "1,0", "5,1", "1,13", "12,4", "1,99999999999999999999"},
	} {
		for _, input := range inputs {
			_, err := lattice.Parse(input)
			checkRefusal(t, err, want)
		}
	}
}

func TestZonesThatDoNotFitAreRefused(t *testing.T) {
	for _, order := range []int{-1, 0, 4} {
		_, err := Squares(Size{5, 9}, order)
		checkRefusal(t, err, "choose 1 to 3")
	}
	_, err := NewGrid(Size{5, 9}, must(Squares(Size{9, 9}, 4)))
	checkRefusal(t, err, "does not fit")
	_, err = NewTorus(Size{50, 50}, must(Squares(Size{50, 50}, 30)))
	checkRefusal(t, err, "choose a lower order")
}
