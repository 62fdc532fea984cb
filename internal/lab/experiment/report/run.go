package report

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/zonecast/zonecast/internal/lab/chart"
	"github.com/zonecast/zonecast/internal/lab/experiment/design"
	"github.com/zonecast/zonecast/internal/lab/experiment/measure"
	"github.com/zonecast/zonecast/zones"
)

// plotDelays draws each case's delays, over all its runs, as a cumulative distribution.
func (r *Report) plotDelays() (plots []plot) {
	var all []chart.Series
	for c, s := range r.cases[:min(len(r.cases), maxPanels*chart.Styles)] {
		series := chart.Series{Name: r.design.Describe(c), Style: len(all) % chart.Styles, Look: chart.Line}
		if len(s.sound.runs) == 0 {
			series.Name, series.Look = series.Name+" (unsound)", chart.Dashes
		}
		delays, below := s.best().delays, 0.0
		total := float64(delays.Count())
		for delay, count := range delays.Each {
			series.Samples = append(series.Samples, chart.Sample{X: millis(delay), Y: below / total}, chart.Sample{X: millis(delay), Y: (below + float64(count)) / total})
			below += float64(count)
		}
		if total > 0 {
			all = append(all, series)
		}
	}
	for series := range slices.Chunk(all, chart.Styles) {
		figure := chart.Figure{
			Title: "Distribution of delay", Series: series,
			X: chart.Scale{Label: "delay (ms)", MayLog: true}, Y: chart.Scale{Label: "share of deliveries within it", UpTo: 1},
		}
		plots = append(plots, plot{numbered("delays", len(plots)), figure.WriteSVG})
	}
	return plots
}

func plotTimeline(run design.Run, result *measure.Result) []plot {
	line := func(name string, style int) chart.Series {
		return chart.Series{Name: name, Style: style, Look: chart.Line}
	}
	arrived, lies, p50, p99 := line("true values", 0), line("lies", 1), line("median", 0), line("99th percentile", 3)
	step := measure.StepOf(run.Load)
	hold := func(s *chart.Series, m measure.Moment, y float64) {
		s.Samples = append(s.Samples, chart.Sample{X: m.At.Seconds(), Y: y}, chart.Sample{X: (m.At + step).Seconds(), Y: y})
	}
	for _, m := range result.Timeline {
		median, tail := math.NaN(), math.NaN()
		if m.Timed > 0 {
			median, tail = millis(m.P50), millis(m.P99)
		}
		hold(&arrived, m, m.Arrived)
		hold(&lies, m, m.Lies)
		hold(&p50, m, median)
		hold(&p99, m, tail)
	}
	events := eventsOf(run, result)
	flow := chart.Figure{
		Title: fmt.Sprintf("Deliveries through run %d", run.Number), Series: []chart.Series{lies, arrived}, Events: events,
		X: chart.Scale{Label: "time of arrival (s)"}, Y: chart.Scale{Label: "deliveries a second"},
	}
	delay := chart.Figure{
		Title: fmt.Sprintf("Delay through run %d", run.Number), Series: []chart.Series{p99, p50}, Events: events,
		X: chart.Scale{Label: "time at which the value was due (s)"}, Y: chart.Scale{Label: "ms", MayLog: true},
	}
	return []plot{{fmt.Sprintf("run-%d-deliveries", run.Number), flow.WriteSVG}, {fmt.Sprintf("run-%d-delay", run.Number), delay.WriteSVG}}
}

// eventsOf makes one mark of the faults that share a time, where they really came.
func eventsOf(run design.Run, result *measure.Result) (events []chart.Event) {
	for first, end := 0, 0; first < len(run.Faults); first = end {
		var words []string
		nodes, at := map[string][]zones.Node{}, run.Faults[first].At
		for ; end < len(run.Faults) && run.Faults[end].At == run.Faults[first].At; end++ {
			word := run.Faults[end].Word()
			if at = max(at, result.Faults[end].At); result.Faults[end].Failure != "" {
				word = "failed to " + word
			}
			if nodes[word] == nil {
				words = append(words, word)
			}
			nodes[word] = append(nodes[word], run.Faults[end].Node)
		}
		for i, word := range words {
			if words[i] += " " + run.Topology().Name(nodes[word][0]); len(nodes[word]) > 1 {
				words[i] = fmt.Sprintf("%s %d nodes", word, len(nodes[word]))
			}
		}
		events = append(events, chart.Event{X: at.Seconds(), Label: strings.Join(words, "; ")})
	}
	slices.SortStableFunc(events, func(a, b chart.Event) int { return cmp.Compare(a.X, b.X) })
	return events
}

var marks = map[measure.Fate]chart.Mark{
	measure.Source:    {Symbol: 'S', Colour: chart.Green, Meaning: "source"},
	measure.Byzantine: {Symbol: 'B', Colour: chart.Red, Meaning: "Byzantine"},
	measure.Dead:      {Symbol: 'x', Colour: chart.Magenta, Meaning: "dead"},
	measure.Served:    {Symbol: '.', Colour: chart.Grey, Meaning: "served"},
	measure.Fooled:    {Symbol: 'F', Colour: chart.Yellow, Meaning: "fooled"},
	measure.Starved:   {Symbol: 's', Colour: chart.Blue, Meaning: "starved"},
	measure.Exposed:   {Symbol: '?', Colour: chart.Cyan, Meaning: "depends on the fooled"},
	measure.Partial:   {Symbol: 'p', Colour: chart.Cyan, Meaning: "got a part"},
}

func plotMaps(run design.Run, result *measure.Result) []plot {
	draw := func(name, title string, fate func(measure.NodeResult) measure.Fate) plot {
		return plot{fmt.Sprintf("run-%d-%s", run.Number, name), func(w io.Writer) error {
			return chart.WriteMeshSVG(w, title, run.Topology(), result.MapSource, func(n zones.Node) chart.Mark { return marks[fate(result.Nodes[n])] })
		}}
	}
	return []plot{
		draw("predicted", "Predicted, at worst", func(n measure.NodeResult) measure.Fate { return n.Predicted }),
		draw("observed", fmt.Sprintf("Observed in run %d", run.Number), func(n measure.NodeResult) measure.Fate { return n.Observed }),
	}
}
