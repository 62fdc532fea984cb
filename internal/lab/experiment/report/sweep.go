package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/zonecast/zonecast/internal/lab/chart"
	"github.com/zonecast/zonecast/internal/sys/shape"
)

// maxPanels bounds the figures into which one plot's series are divided.
const maxPanels = 6

// A metric is something to plot against the swept settings.
type metric struct {
	name, title, unit string
	of, predicted     func(figures) float64
	prediction        string
	most              float64
}

var metrics = []metric{
	{"delivered", "Delivered", "share of the expected", func(f figures) float64 { return f.delivered }, func(f figures) float64 { return f.served }, "promised", 1},
	{"fooled", "Fooled", "share of the expected", func(f figures) float64 { return f.fooled }, func(f figures) float64 { return f.foolable }, "at worst", 1},
	{"p50", "Median delay", "ms", func(f figures) float64 { return f.p50 }, nil, "", math.Inf(1)},
	{"p99", "99th percentile of delay", "ms", func(f figures) float64 { return f.p99 }, nil, "", math.Inf(1)},
}

// A family is the cases that differ only in one swept setting, in its order along the axis.
type family struct {
	name  string
	cases []int
}

// A sweep is the cases, laid out against one setting.
type sweep struct {
	setting  string
	scale    chart.Scale
	x        []float64 // of each case
	families []family
}

func (r *Report) sweeps() (sweeps []sweep) {
	if len(r.design.Swept) == 0 {
		return []sweep{{"", chart.Scale{Categories: []string{"all runs"}}, []float64{0}, []family{{"", []int{0}}}}}
	}
	for i, setting := range r.design.Swept {
		s, values, index := sweep{setting: setting}, make([]string, len(r.cases)), map[string]int{}
		for c, all := range r.design.Cases {
			var others []string
			for j, value := range all {
				if j != i {
					others = append(others, r.design.Swept[j]+" = "+value)
				}
			}
			name := strings.Join(others, ", ")
			if _, known := index[name]; !known {
				index[name], s.families = len(s.families), append(s.families, family{name: name})
			}
			values[c], s.families[index[name]].cases = all[i], append(s.families[index[name]].cases, c)
		}
		s.scale, s.x = scaleOf(setting, r.design.Label(setting), values)
		for _, f := range s.families {
			slices.SortFunc(f.cases, func(a, b int) int { return cmp.Compare(s.x[a], s.x[b]) })
		}
		sweeps = append(sweeps, s)
	}
	// Curves say more than categories, so they come first.
	slices.SortStableFunc(sweeps, func(a, b sweep) int { return min(len(a.scale.Categories), 1) - min(len(b.scale.Categories), 1) })
	return sweeps
}

// quantities are the ways in which a setting's values can lie along an axis.
var quantities = []struct {
	unit  string
	parse func(string) (float64, error)
}{
	{"", func(s string) (float64, error) { return strconv.ParseFloat(s, 64) }},
	{" (ms)", func(s string) (float64, error) { d, err := time.ParseDuration(s); return millis(d), err }},
	{" (bit/s)", func(s string) (float64, error) { rate, err := shape.ParseRate(s); return float64(rate), err }},
}

func scaleOf(setting, label string, values []string) (scale chart.Scale, x []float64) {
	namesNodes := slices.ContainsFunc([]string{"node", "nodes", ".to", "sources", "receivers"}, func(key string) bool { return strings.HasSuffix(setting, key) })
	for _, q := range quantities {
		x = nil
		for _, value := range values {
			if v, err := q.parse(value); err == nil && !math.IsInf(v, 0) && !math.IsNaN(v) {
				x = append(x, v)
			}
		}
		if len(x) == len(values) && !namesNodes {
			return chart.Scale{Label: label + q.unit, MayLog: true}, x
		}
	}
	scale, x = chart.Scale{Label: label}, nil
	for _, value := range values {
		if !slices.Contains(scale.Categories, value) {
			scale.Categories = append(scale.Categories, value)
		}
		x = append(x, float64(slices.Index(scale.Categories, value)))
	}
	return scale, x
}

func (r *Report) plotSweep(s sweep, m metric) (plots []plot) {
	name := m.name
	if s.setting != "" {
		name += "-by-" + s.setting
	}
	for families := range slices.Chunk(s.families[:min(len(s.families), maxPanels*chart.Styles)], chart.Styles) {
		figure := chart.Figure{Title: m.title, X: s.scale, Y: chart.Scale{Label: m.unit, MayLog: m.predicted == nil}}
		if m.predicted != nil {
			figure.Y.UpTo = m.most
		}
		var keys []chart.Series
		for style, f := range families {
			means, promises, strays := r.seriesOf(s, f, m, style)
			if figure.Series = append(figure.Series, means, promises, strays); len(strays.Samples) > 0 {
				keys = []chart.Series{{Name: "a run left out of the mean", Look: chart.Crosses, Style: keyStyle}}
			}
		}
		if m.predicted != nil {
			keys = append(keys, chart.Series{Name: m.prediction + ", by the analysis", Look: chart.Dashes, Style: keyStyle})
		}
		figure.Series = append(figure.Series, keys...)
		plots = append(plots, plot{numbered(name, len(plots)), figure.WriteSVG})
	}
	return plots
}

// keyStyle is black, for the entries of a legend that stand for every series.
const keyStyle = 6

func (r *Report) seriesOf(s sweep, f family, m metric, style int) (means, promises, strays chart.Series) {
	means, promises, strays = chart.Series{Name: f.name, Style: style}, chart.Series{Style: style, Look: chart.Dashes}, chart.Series{Style: style, Look: chart.Crosses}
	for _, c := range f.cases {
		sound, unsound := r.cases[c].sound.runs, r.cases[c].unsound.runs
		e := estimate(sound, m.of, m.most)
		if means.Samples = append(means.Samples, chart.Sample{X: s.x[c], Y: e.mean, Low: e.low, High: e.high}); m.predicted != nil {
			promises.Samples = append(promises.Samples, chart.Sample{X: s.x[c], Y: estimate(r.cases[c].best().runs, m.predicted, m.most).mean})
		}
		for _, run := range unsound {
			strays.Samples = append(strays.Samples, chart.Sample{X: s.x[c], Y: m.of(run)})
		}
	}
	return means, promises, strays
}

// best is the sound runs or, if there are none, the others.
func (s summary) best() group {
	if len(s.sound.runs) > 0 {
		return s.sound
	}
	return s.unsound
}

func numbered(name string, index int) string {
	if index == 0 {
		return name
	}
	return fmt.Sprintf("%s-%d", name, index+1)
}
