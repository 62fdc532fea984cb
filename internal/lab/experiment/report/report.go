// Package report sums an experiment's runs up, as a page and as plots.
package report

import (
	"math"
	"time"

	"github.com/zonecast/zonecast/internal/lab/experiment/design"
	"github.com/zonecast/zonecast/internal/lab/experiment/measure"
)

// Bounds on the page. The tables have everything.
const (
	maxListed = 100
	maxShown  = 48
)

// A Report gathers the finished runs of an experiment.
type Report struct {
	// Runs counts those that have finished, Unsound those that are left out of
	// the means, and Violations the broken guarantees in all.
	Runs, Unsound, Violations int

	design     *design.Design
	build      string
	cases      []summary
	troubles   []trouble
	hosts      map[string]bool
	clockError time.Duration
}

// A summary is the runs of one case.
type summary struct {
	sound, unsound group
	// shown is the run whose timeline and maps are drawn: the first, or the
	// first with a violation.
	shown  design.Run
	result *measure.Result
}

type group struct {
	runs   []figures
	delays measure.Histogram
}

// figures are what is plotted of a run. One that it lacks is NaN.
type figures struct{ delivered, fooled, served, foolable, p50, p99, skipped, records float64 }

type trouble struct {
	Run      int
	Seed     uint64
	Case     string
	Violated []string
	Problems []string
}

// New returns a report of no runs.
func New(d *design.Design, build string) *Report {
	return &Report{design: d, build: build, cases: make([]summary, len(d.Cases)), hosts: map[string]bool{}}
}

// Add takes in a run.
func (r *Report) Add(run design.Run, result *measure.Result) {
	r.Runs, r.Violations, r.clockError = r.Runs+1, r.Violations+result.Violations, max(r.clockError, result.ClockError)
	for _, name := range result.Hosts {
		r.hosts[name] = true
	}
	s := &r.cases[run.Case]
	g := &s.sound
	if !result.Sound() {
		if g, r.Unsound = &s.unsound, r.Unsound+1; len(r.troubles) < maxListed {
			r.troubles = append(r.troubles, trouble{run.Number, run.Seed, r.design.Describe(run.Case), result.Violated, result.Problems})
		}
	}
	g.runs = append(g.runs, figuresOf(result))
	g.delays.Merge(result.Delays)
	if run.Case < maxShown && (s.result == nil || s.result.Violations == 0 && result.Violations > 0) {
		s.shown, s.result = run, result
	}
}

func figuresOf(r *measure.Result) figures {
	f := figures{
		r.Share(r.Delivered), r.Share(r.Lies), r.Share(r.Served), r.Share(r.Foolable),
		math.NaN(), math.NaN(), float64(r.Skipped), r.Share(r.Records),
	}
	if r.Delays.Count() > 0 {
		f.p50, f.p99 = millis(r.Delays.Quantile(0.5)), millis(r.Delays.Quantile(0.99))
	}
	return f
}

func millis(d time.Duration) float64 { return d.Seconds() * 1e3 }
