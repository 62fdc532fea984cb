package figures

import (
	"encoding/csv"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"testing"

	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

func TestFiguresHoldWhatEstimateGives(t *testing.T) {
	size, dir, curves := zones.Size{Rows: 10, Columns: 10}, t.TempDir(), 0
	figures, err := NewFigures(size, 40, 5)
	if err != nil {
		t.Fatal(err)
	}
	files, err := figures.Write(t.Context(), dir, func() { curves++ })
	if err != nil || len(files) != 28 || curves != figures.Curves() {
		t.Fatalf("wrote %v after %d curves: %v", files, curves, err)
	}
	family, _ := zones.Squares(size, 2)
	grid, _ := zones.NewGrid(size, family)
	estimate, _ := analysis.Experiment{Topology: grid, Method: analysis.Theorems, Trials: 40, Seed: 5}.Estimate(t.Context(), 6)
	for file, value := range map[string]float64{"p": estimate.Reliable.P, "safe": estimate.Contained.P, "size": estimate.Coverage} {
		want := []string{"order 2, theorems", "6", "40", strconv.FormatFloat(value, 'f', 5, 64)}
		if !slices.ContainsFunc(readCSV(t, filepath.Join(dir, file+"-grid.csv")), func(row []string) bool { return slices.Equal(row[:4], want) }) {
			t.Errorf("%s has no row %q", file, want)
		}
	}
	family, _ = zones.Squares(size, 3)
	torus, _ := zones.NewTorus(size, family)
	for curve, heal := range map[string]bool{"healing": true, "heal off": false} {
		estimate, _ := analysis.Experiment{Topology: torus, Dead: 5, Heal: heal, Trials: 40, Seed: 5}.Estimate(t.Context(), 4)
		p := strconv.FormatFloat(estimate.Reliable.P, 'f', 5, 64)
		for file, want := range map[string][]string{"p-dead": {"4 Byzantine, " + curve, "5", "40", p}, "p-healing": {"order 3, " + curve, "4", "40", p}} {
			if !slices.ContainsFunc(readCSV(t, filepath.Join(dir, file+"-torus.csv")), func(row []string) bool { return slices.Equal(row[:4], want) }) {
				t.Errorf("%s has no row %q", file, want)
			}
		}
	}
}

func readCSV(t *testing.T, path string) [][]string {
	t.Helper()
	file, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	return rows
}

func TestBestPrefersTheCheapestOfEquals(t *testing.T) {
	if got := Best([]Tolerance{{Name: "a", Faults: 1}, {Name: "b", Faults: 3}, {Name: "c", Faults: 3}}, 0, 0); got != 1 {
		t.Errorf("got %v", got)
	}
}
