package figures

import (
	"bytes"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strconv"

	"github.com/zonecast/zonecast/internal/lab/chart"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// Figures are the paper's plots, for the torus and the grid of one size.
type Figures struct {
	experiment analysis.Experiment
	sheets     []sheet
}

// A sheet is what the plots of one lattice are drawn from.
type sheet struct {
	kind   string
	size   zones.Size
	faults []int
	series []*series
}

// A measure is the subject of one plot.
type measure struct {
	file, title, label string
	floor              float64 // of the vertical axis
	// read returns the value and its interval, if it has one, or nil where
	// the measure is not defined.
	read func(analysis.Method, analysis.Estimate) []float64
}

func measures() []measure {
	return []measure{
		{"safe", "A safe set exists", "probability", 0, readContained},
		{"size", "Size of the reliable set, when it exists", "share of correct nodes", 0.9, readCoverage},
		{"p", "Two correct nodes communicate reliably", "P", 0, readReliable},
		{"p-close", "Two correct nodes communicate reliably, close up", "P", 0.95, readReliable},
	}
}

func readReliable(_ analysis.Method, e analysis.Estimate) []float64 {
	return []float64{e.Reliable.P, e.Reliable.Low, e.Reliable.High}
}

func readContained(method analysis.Method, e analysis.Estimate) []float64 {
	if method == analysis.Explorer {
		return nil
	}
	return []float64{e.Contained.P, e.Contained.Low, e.Contained.High}
}

func readCoverage(_ analysis.Method, e analysis.Estimate) []float64 {
	const leastContained = 0.05 // a mean over fewer trials is mostly noise
	if e.Contained.P < leastContained {
		return nil
	}
	return []float64{e.Coverage}
}

// NewFigures plans the figures, with so many trials behind each point.
func NewFigures(size zones.Size, trials int, seed uint64) (*Figures, error) {
	torus, errTorus := zones.NewTorus(size, nil)
	grid, errGrid := zones.NewGrid(size, nil)
	if err := errors.Join(errTorus, errGrid); err != nil {
		return nil, err
	}
	f := &Figures{experiment: analysis.Experiment{Topology: torus, Trials: trials, Seed: seed}}
	if err := f.experiment.Check(0); err != nil {
		return nil, err
	}
	if baseline := (analysis.Experiment{Topology: torus, Method: analysis.Explorer, Trials: 1}); baseline.Check(0) != nil {
		return nil, fmt.Errorf("a %v mesh has no room for Explorer's four paths: choose 5x5 or larger", size)
	}
	if err := f.plan("torus", torus); err != nil {
		return nil, err
	}
	return f, f.plan("grid", grid)
}

func (f *Figures) plan(kind string, l *zones.Lattice) error {
	series, err := seriesOn(l)
	f.sheets = append(f.sheets, sheet{kind, l.Size(), faultsOn(l), series})
	return err
}

// Curves is how often [Figures.Write] reports progress.
func (f *Figures) Curves() int { return len(f.sheets) * len(f.sheets[0].series) }

// Write measures every curve, and writes each plot into dir as SVG and CSV.
func (f *Figures) Write(ctx context.Context, dir string, progress func()) (files []string, err error) {
	if err := os.MkdirAll(dir, 0o755); err != nil {
		return nil, fmt.Errorf("%w: choose a folder that can be written", err)
	}
	for _, sheet := range f.sheets {
		for _, s := range sheet.series {
			if err := s.measure(ctx, f.experiment, sheet.faults); err != nil {
				return nil, err
			}
			progress()
		}
		for _, m := range measures() {
			plot, table := sheet.draw(m, f.experiment.Trials)
			stem := filepath.Join(dir, m.file+"-"+sheet.kind)
			writeCSV := func(w io.Writer) error { return csv.NewWriter(w).WriteAll(table) }
			if err := errors.Join(save(stem+".svg", plot.WriteSVG), save(stem+".csv", writeCSV)); err != nil {
				return nil, err
			}
			files = append(files, stem+".svg", stem+".csv")
		}
	}
	return files, nil
}

func (sh sheet) draw(m measure, trials int) (chart.Plot, [][]string) {
	plot := chart.Plot{
		Title: fmt.Sprintf("%s: %v %s", m.title, sh.size, sh.kind),
		X:     chart.Axis{Label: "Byzantine nodes", Max: float64(sh.faults[len(sh.faults)-1])},
		Y:     chart.Axis{Label: m.label, Min: m.floor, Max: 1},
	}
	table := [][]string{{"curve", "faults", "trials", "value", "low", "high"}}
	for _, s := range sh.series {
		curve := s.style
		for i, estimate := range s.estimates {
			if values := m.read(s.method, estimate); values != nil {
				curve.Points = append(curve.Points, chart.Point{X: float64(sh.faults[i]), Y: values[0]})
				table = append(table, row(curve.Name, sh.faults[i], trials, values))
			}
		}
		if len(curve.Points) > 0 {
			plot.Curves = append(plot.Curves, curve)
		}
	}
	return plot, table
}

func row(curve string, faults, trials int, values []float64) []string {
	cells := []string{curve, strconv.Itoa(faults), strconv.Itoa(trials), "", "", ""}
	for i, value := range values {
		cells[3+i] = strconv.FormatFloat(value, 'f', 5, 64)
	}
	return cells
}

func save(path string, write func(io.Writer) error) error {
	var contents bytes.Buffer
	if err := write(&contents); err != nil {
		return err
	}
	return os.WriteFile(path, contents.Bytes(), 0o644)
}
