package zones

import (
	"slices"
	"strings"
	"testing"
)

// The figures in this file are those of docs/limits.md. They are spelt out, so
// that a change to the package's constants is noticed.

func errorOf[T any](_ T, err error) error { return err }

func TestEachLimitIsReachedAndNotPassed(t *testing.T) {
	network, unit := must(sketch(wheel)), Shape{Rows: 1, Columns: 1, Rings: 1}
	for _, c := range []struct {
		what    string
		most    int
		refusal string
		try     func(n int) error
	}{
		{"nodes", 4_000_000, "too large", func(n int) error {
			return errorOf(NewGrid(map[int]Size{4_000_000: {2000, 2000}, 4_000_001: {41, 97561}}[n], nil))
		}},
		{"bytes of a name", 64, "too long", func(n int) error { return CheckName(strings.Repeat("n", n)) }},
		{"neighbours", 64, "more neighbours", func(n int) error {
			var star [][2]Node
			for leaf := range Node(n) {
				star = append(star, [2]Node{0, leaf + 1})
			}
			return errorOf(NewGraph(numbered(n+1), star, nil))
		}},
		{"borders on a graph", 1024, "more borders", func(n int) error {
			return errorOf(network.WithZones(slices.Repeat([]Zone{{Core: letters("f")}}, n)))
		}},
		{"shapes with a border of 8", 1024 / 8, "more borders", func(n int) error {
			return errorOf(NewTorus(Size{3, 3}, slices.Repeat(Family{unit}, n)))
		}},
		{"the order of a graph", 6, "out of range", func(n int) error { return errorOf(network.WithOrder(n)) }},
		{"nodes that join a border", 12, "not connected", func(n int) error {
			return errorOf(joined(ringOf(Node(n)+3)).NewZone([]Node{0}, nil))
		}},
		{"nodes searched to join a border", 1024, "not connected", func(n int) error {
			return errorOf(joined(bush(1, 3, Node(n)), [][2]Node{{0, 1}, {0, 2}, {2, Node(n) + 2}}).NewZone([]Node{0}, nil))
		}},
	} {
		t.Run(c.what, func(t *testing.T) {
			if err := c.try(c.most); err != nil {
				t.Error(err)
			}
			checkRefusal(t, c.try(c.most+1), c.refusal)
		})
	}
}

func TestAShapeMustHaveACoreAndABorderThatFit(t *testing.T) {
	size := Size{5, 7}
	must(NewTorus(size, Family{{Rows: 3, Columns: 5, Rings: 1}, {Rows: 1, Columns: 3, Rings: 2}}))
	for _, shape := range []Shape{
		{Columns: 1, Rings: 1},
		{Rows: 1, Rings: 1},
		{Rows: 1, Columns: 1},
		{Rows: 1, Columns: 1, Rings: 1, Stride: -1},
		{Rows: 1, Columns: 1, Rings: 1, Rim: -1},
		{Rows: 4, Columns: 1, Rings: 1},
		{Rows: 1, Columns: 6, Rings: 1},
		{Rows: 2, Columns: 1, Rings: 2},
		{Rows: 1, Columns: 4, Rings: 2},
	} {
		checkRefusal(t, errorOf(NewTorus(size, Family{shape})), "does not fit")
	}
	checkRefusal(t, errorOf(NewTorus(Size{2, 7}, nil)), "too small")
}

func TestAGraphChecksItsNamesAndNumbers(t *testing.T) {
	network := must(sketch(wheel))
	for _, n := range []Node{-1, 6} {
		checkRefusal(t, errorOf(NewGraph(numbered(6), [][2]Node{{n, 0}}, nil)), "there is no node")
		checkRefusal(t, errorOf(network.NewZone([]Node{n}, nil)), "there is no node")
		checkRefusal(t, errorOf(network.NewZone([]Node{0}, []Node{n})), "there is no node")
	}
	checkRefusal(t, errorOf(NewGraph([]string{"a", "../b"}, chain(0, 1), nil)), "begins or ends")
	checkRefusal(t, errorOf(NewRoster(make([]string, 4_000_001))), "cannot have 4000001 nodes")
}
