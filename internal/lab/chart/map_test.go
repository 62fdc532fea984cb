package chart

import (
	"strings"
	"testing"

	"github.com/zonecast/zonecast/zones"
)

func sampleMap(t *testing.T, meaning string) Map {
	t.Helper()
	lattice, err := zones.NewGrid(zones.Size{Rows: 3, Columns: 11}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return Map{lattice, func(n zones.Node) Mark {
		if lattice.Name(n) == "2,10" {
			return Mark{'B', Red, meaning}
		}
		return Mark{'.', Plain, "served"}
	}}
}

func TestMapAsText(t *testing.T) {
	const want = `  1       5         10
1 . . . . . . . . . . .
2 . . . . . . . . . B .
3 . . . . . . . . . . .
  B Byzantine (1)   . served (32)
`
	for coloured, want := range map[bool]string{
		false: want,
		true:  strings.ReplaceAll(want, "B ", "\x1b[1;31mB\x1b[0m "),
	} {
		var got strings.Builder
		if err := sampleMap(t, "Byzantine").WriteText(&got, coloured); err != nil || got.String() != want {
			t.Errorf("got %v and\n%s\nwant\n%s", err, &got, want)
		}
	}
}
