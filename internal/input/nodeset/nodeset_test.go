package nodeset

import (
	"fmt"
	"slices"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

func TestSetsAgreeWithBitMasks(t *testing.T) {
	set := func(mask int) []zones.Node {
		return slices.DeleteFunc([]zones.Node{0, 1, 2, 3}, func(n zones.Node) bool { return mask>>n&1 == 0 })
	}
	for pair := range 16 * 16 {
		x, y := pair/16, pair%16
		a, b := set(x), set(y)
		got := fmt.Sprint(Of(b, a, b), Union(a, b), Minus(a, b), Meet(a, b), Has(a, 2), a, b)
		if want := fmt.Sprint(set(x|y), set(x|y), set(x&^y), x&y != 0, x&4 != 0, set(x), set(y)); got != want {
			t.Fatalf("got %s, not %s", got, want)
		}
	}
}

func TestNamesAreParsedIntoASetOrRefused(t *testing.T) {
	g, err := zones.NewGraph([]string{"a", "b", "c"}, [][2]zones.Node{{0, 1}, {1, 2}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	if got, err := Parse(g, []string{"c", "a", "c"}); err != nil || !slices.Equal(Names(g, got), []string{"a", "c"}) {
		t.Errorf("got %v, %v", got, err)
	}
	if got, err := Parse(g, []string{"a", "d", "b"}); err == nil || got != nil {
		t.Errorf("with an unknown name: %v, %v", got, err)
	}
	if Names(g, nil) == nil {
		t.Error("no names would be null in JSON")
	}
}
