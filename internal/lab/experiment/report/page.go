package report

import (
	"bytes"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/zonecast/zonecast/internal/input/text"
)

//go:embed page.html
var pageTemplate string

type plot struct {
	name  string
	write func(io.Writer) error
}

type page struct {
	*Report
	Title, Build, File, Hosts, Seeds string
	Planned, Unlisted, Unshown       int
	ClockError                       time.Duration
	Troubles                         []trouble
	Swept                            []string
	Rows                             []row
	Sweeps, Cases                    []section
	Delays                           []drawn
}

type row struct {
	Settings []string
	Figures  []cell
}

type cell struct{ Mean, Interval string }

type section struct {
	Heading     string
	Plots, Maps []drawn
}

type drawn struct {
	File string
	SVG  template.HTML
}

// A renderer draws each plot once, for the page and for a file of its own.
type renderer struct {
	files map[string][]byte
	err   error
}

func (r *renderer) draw(plots []plot) (all []drawn) {
	for _, p := range plots {
		var svg bytes.Buffer
		if err := p.write(&svg); err != nil {
			r.err = err
		}
		r.files[p.name+".svg"] = svg.Bytes()
		// In one page, the ids of all drawings meet. chart has escaped their texts.
		inline := strings.NewReplacer(` id="`, ` id="`+p.name+"-", `="url(#`, `="url(#`+p.name+"-").Replace(svg.String())
		all = append(all, drawn{p.name + ".svg", template.HTML(inline)})
	}
	return all
}

// Render returns the page, which needs no other file, and its plots by file name.
func (r *Report) Render() (html []byte, plots map[string][]byte, err error) {
	d, draw := r.design, renderer{files: map[string][]byte{}}
	p := page{
		Report: r, Title: filepath.Base(d.Path), Build: r.build, File: string(d.Text), Hosts: text.List(slices.Sorted(maps.Keys(r.hosts))),
		Seeds: fmt.Sprint("seed ", d.Runs[0].Seed), Planned: len(d.Runs), Unlisted: r.Unsound - len(r.troubles), Unshown: max(len(r.cases)-maxShown, 0),
		ClockError: r.clockError.Round(time.Microsecond), Troubles: r.troubles, Swept: d.Swept, Delays: draw.draw(r.plotDelays()),
	}
	if len(d.Runs) > len(d.Cases) {
		p.Seeds = fmt.Sprintf("seeds %d to %d", d.Runs[0].Seed, d.Runs[len(d.Runs)-1].Seed)
	}
	for _, s := range r.sweeps() {
		var plots []plot
		for _, m := range metrics {
			plots = append(plots, r.plotSweep(s, m)...)
		}
		p.Sweeps = append(p.Sweeps, section{Heading: s.setting, Plots: draw.draw(plots)})
	}
	for c, s := range r.cases {
		if p.Rows = append(p.Rows, row{d.Cases[c], s.cells()}); s.result != nil {
			heading := strings.TrimPrefix(fmt.Sprintf("%s, seed %d", d.Describe(c), s.shown.Seed), ", ")
			p.Cases = append(p.Cases, section{heading, draw.draw(plotTimeline(s.shown, s.result)), draw.draw(plotMaps(s.shown, s.result))})
		}
	}
	var out bytes.Buffer
	if err := template.Must(template.New("").Parse(pageTemplate)).Execute(&out, p); err != nil {
		return nil, nil, err
	}
	return out.Bytes(), draw.files, draw.err
}

func (s summary) cells() []cell {
	runs := cell{Mean: strconv.Itoa(len(s.sound.runs))}
	if len(s.unsound.runs) > 0 {
		runs.Interval = fmt.Sprintf("%d left out", len(s.unsound.runs))
	}
	of := func(get func(figures) float64, most float64) cell {
		e := estimate(s.sound.runs, get, most)
		if e.low < e.high {
			return cell{digits(e.mean), digits(e.low) + " to " + digits(e.high)}
		}
		return cell{Mean: digits(e.mean)}
	}
	delivered, fooled, unbounded := metrics[0], metrics[1], math.Inf(1)
	return []cell{
		runs, of(delivered.of, 1), of(delivered.predicted, 1), of(fooled.of, 1), of(fooled.predicted, 1), of(metrics[2].of, unbounded), of(metrics[3].of, unbounded),
		of(func(f figures) float64 { return f.skipped }, unbounded), of(func(f figures) float64 { return f.records }, unbounded),
	}
}

// digits keeps three, or as many as tell a share from the whole.
func digits(v float64) string {
	switch {
	case math.IsNaN(v):
		return "–"
	case v >= 100:
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	for kept := 3; ; kept++ {
		if s := strconv.FormatFloat(v, 'g', kept, 64); s != "1" || v >= 1 {
			return s
		}
	}
}
