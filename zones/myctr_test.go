package zones

import "testing"

func TestMyCtrOnATorusHasThePapersSize(t *testing.T) {
	for order, want := range map[int]int{1: 8, 2: 20, 3: 36, 4: 56} {
		torus := torusOf(Size{6, 9}, order)
		for n := range Node(torus.Nodes()) {
			if got := len(torus.MyCtr(n)); got != want {
				t.Fatalf("at order %d, %s is on %d borders, want %d", order, torus.Name(n), got, want)
			}
		}
	}
}

func TestSquaresMeetTheDefinition(t *testing.T) {
	for _, size := range []Size{{3, 3}, {3, 7}, {5, 4}, {6, 7}} {
		checkZones(t, torusOf(size, size.MaxOrder()))
		checkZones(t, gridOf(size, size.MaxOrder()))
	}
}

func TestThickRectanglesMeetTheDefinition(t *testing.T) {
	family := Family{{Rows: 1, Columns: 2, Rings: 1}, {Rows: 2, Columns: 3, Rings: 2}}
	checkZones(t, must(NewTorus(Size{6, 8}, family)))
	checkZones(t, must(NewGrid(Size{6, 8}, family)))
}

func TestAGridClipsItsSquares(t *testing.T) {
	grid := gridOf(Size{5, 5}, 1)
	want := [][2]string{
		{"1,2", "1,1 1,3 2,1 2,2 2,3"},
		{"2,1", "1,1 1,2 2,2 3,1 3,2"},
		{"2,2", "1,1 1,2 1,3 2,1 2,3 3,1 3,2 3,3"},
	}
	myCtr := grid.MyCtr(0)
	if len(myCtr) != len(want) {
		t.Fatalf("the corner is on %d borders, want %d", len(myCtr), len(want))
	}
	for i, zone := range myCtr {
		if got := [2]string{spell(grid, zone.Core), spell(grid, zone.Border)}; got != want[i] {
			t.Errorf("zone %d is %q, want %q", i, got, want[i])
		}
	}
}
