package watch

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/zonecast/zonecast/internal/sensor/latest"
)

const (
	plotsPerPage = 12
	// plotColumns is about how many pixels a plot is wide.
	plotColumns = 400
)

// A sensorPage is some of the sensors that one or two nodes hold.
type sensorPage struct {
	Plots []plot `json:"plots,omitempty"`
	// Page counts from 0. Sensors and Quiet count on all pages.
	Page    int      `json:"page"`
	Pages   int      `json:"pages"`
	Sensors int      `json:"sensors"`
	Quiet   int      `json:"quiet"`
	Notices []string `json:"notices,omitempty"`
}

// A plot is one sensor.
type plot struct {
	Source string `json:"source"`
	Name   string `json:"name"`
	Label  string `json:"label"`
	Unit   string `json:"unit"`
	// Timed is set if x is in Unix milliseconds, and not a seq.
	Timed bool `json:"timed"`
	// Lines has one for each node, which is nil if the node has no such sensor.
	Lines []*line `json:"lines"`
	// Verdict compares the second node with the first.
	Verdict string `json:"verdict,omitempty"`
	Differs bool   `json:"differs"`
}

// A line is a sensor as one node holds it.
type line struct {
	Last string `json:"last"`
	// Age is that of the last reading in seconds, if it is known.
	Age   *float64 `json:"age,omitempty"`
	Quiet bool     `json:"quiet"`
	Ahead bool     `json:"ahead"`
	// Shown is how many of the Readings are plotted: the newest.
	Readings int `json:"readings"`
	Shown    int `json:"shown"`
	// Runs are the numbers between the gaps, thinned to what can be seen.
	Runs [][]point `json:"runs"`
	Gaps []gap     `json:"gaps"`
}

// A gap is a stretch of x in which the sensor was silent, or the node lost values.
type gap struct {
	From float64 `json:"from"`
	To   float64 `json:"to"`
	Lost bool    `json:"lost"`
}

// held is a copy of what a recorder has of one sensor.
type held struct {
	last latest.Sensor
	series
}

// sensorsAt plots a page of the sensors whose source, name or label holds find.
func sensorsAt(recorders []*recorder, find string, page int, now time.Time, quietAfter time.Duration) (p sensorPage) {
	find, sensors := strings.ToLower(find), map[latest.Key][]held{}
	for i, r := range recorders {
		r.mu.Lock()
		p.Notices = append(p.Notices, r.notices()...)
		for _, s := range r.log.table.Sensors() {
			if !strings.Contains(strings.ToLower(s.Source+" "+s.Name+" "+s.Label), find) {
				continue
			} else if sensors[s.Key()] == nil {
				sensors[s.Key()] = make([]held, len(recorders))
			}
			// Samples are only ever appended, so these stay as they are.
			if sensors[s.Key()][i] = (held{s, *r.log.series[s.Key()]}); i == 0 && s.Quiet(now, quietAfter) {
				p.Quiet++
			}
		}
		r.mu.Unlock()
	}
	keys := slices.SortedFunc(maps.Keys(sensors), func(a, b latest.Key) int {
		// Named sensors come first, as a forger's values have no name.
		return cmp.Or(cmp.Compare(min(len(b.Name), 1), min(len(a.Name), 1)),
			cmp.Compare(len(a.Source), len(b.Source)), cmp.Compare(a.Source, b.Source), cmp.Compare(a.Name, b.Name), cmp.Compare(a.Unit, b.Unit))
	})
	p.Sensors, p.Pages = len(keys), (len(keys)+plotsPerPage-1)/plotsPerPage
	p.Page = max(min(page, p.Pages-1), 0)
	for _, key := range keys[p.Page*plotsPerPage : min((p.Page+1)*plotsPerPage, len(keys))] {
		one := plotOf(key, sensors[key], now, quietAfter)
		if len(recorders) == 2 {
			one.Verdict, one.Differs = compare(sensors[key][0].samples, sensors[key][1].samples, recorders[0].name, recorders[1].name)
		}
		p.Plots = append(p.Plots, one)
	}
	return p
}

func plotOf(key latest.Key, all []held, now time.Time, quietAfter time.Duration) plot {
	p := plot{Source: key.Source, Name: clipped(key.Name), Unit: clipped(key.Unit), Lines: make([]*line, len(all))}
	p.Timed = !slices.ContainsFunc(all, func(h held) bool { return slices.ContainsFunc(h.samples, func(s sample) bool { return s.millis == 0 }) })
	for i, h := range all {
		if h.total == 0 {
			continue
		}
		l := &line{Last: clipped(h.last.Value), Quiet: h.last.Quiet(now, quietAfter), Ahead: h.last.Ahead(now), Readings: h.total, Shown: len(h.samples)}
		if age, known := h.last.Age(now); known {
			l.Age = new(math.Round(age.Seconds()))
		}
		l.Runs, l.Gaps = trace(h.samples, p.Timed, h.last.Interval)
		p.Lines[i], p.Label = l, cmp.Or(p.Label, clipped(h.last.Label))
	}
	return p
}

// trace cuts the numbers into runs at each gap. Once there are very many, only
// those that are wide enough to see still count.
func trace(samples []sample, timed bool, interval time.Duration) (runs [][]point, gaps []gap) {
	x := func(s sample) float64 {
		if timed {
			return float64(s.millis)
		}
		return float64(s.seq)
	}
	samples = slices.DeleteFunc(slices.Clone(samples), func(s sample) bool { return math.IsNaN(s.number) })
	if len(samples) == 0 {
		return nil, nil
	}
	slices.SortStableFunc(samples, func(a, b sample) int { return cmp.Compare(x(a), x(b)) })
	steps := make([]float64, len(samples))
	for i := 1; i < len(samples); i++ {
		steps[i] = x(samples[i]) - x(samples[i-1])
	}
	silent, column := silences(steps, interval), (x(samples[len(samples)-1])-x(samples[0]))/plotColumns
	var run []point
	for i, s := range samples {
		if i > 0 && (s.afterLoss || timed && silent(i)) && (len(gaps) < plotColumns || steps[i] > column) {
			runs, gaps, run = append(runs, thinned(run, column)), append(gaps, gap{x(samples[i-1]), x(s), s.afterLoss}), nil
		}
		run = append(run, point{x(s), s.number})
	}
	return append(runs, thinned(run, column)), gaps
}

// silences tells which steps from one reading to the next are too long: longer
// than the sensor's own interval, or else well beyond both its usual step and
// one beside it. A sensor that only slows down is therefore not silent.
func silences(steps []float64, interval time.Duration) func(int) bool {
	const factor = 1.9 // one reading missed
	usual := slices.Sorted(slices.Values(slices.DeleteFunc(slices.Clone(steps), func(step float64) bool { return step == 0 })))
	return func(i int) bool {
		if interval > 0 || len(usual) == 0 {
			return steps[i] > float64(interval.Milliseconds())
		}
		beside := steps[min(i+1, len(steps)-1)]
		if i > 1 {
			beside = min(beside, steps[i-1])
		}
		return steps[i] > max(factor*max(usual[len(usual)/2], beside), float64(time.Second.Milliseconds()))
	}
}

// thinned keeps the ends, the lowest and the highest of the points in each
// column, so that no spike is lost.
func thinned(run []point, column float64) (kept []point) {
	for len(run) > 0 {
		low, high, end := 0, 0, 1
		for ; end < len(run) && run[end][0]-run[0][0] <= column; end++ {
			if run[end][1] < run[low][1] {
				low = end
			} else if run[end][1] > run[high][1] {
				high = end
			}
		}
		for _, i := range slices.Compact([]int{0, min(low, high), max(low, high), end - 1}) {
			kept = append(kept, run[i])
		}
		run = run[end:]
	}
	return kept
}

// compare sets two nodes' samples of a sensor against each other, over the seqs
// that both have reached and kept.
func compare(first, second []sample, firstName, secondName string) (verdict string, differs bool) {
	if len(first) == 0 {
		return "only at " + secondName, true
	} else if len(second) == 0 {
		return "only at " + firstName, true
	}
	firstEnd, secondEnd := first[len(first)-1].seq, second[len(second)-1].seq
	from, to := max(first[0].seq, second[0].seq), min(firstEnd, secondEnd)
	digests := map[uint64][2]uint64{} // by seq, and 0 where a node has none
	for side, samples := range [...][]sample{first, second} {
		for _, s := range samples {
			if both := digests[s.seq]; from <= s.seq && s.seq <= to {
				both[side] += uint64(s.digest) + 1
				digests[s.seq] = both
			}
		}
	}
	var different, unmatched int
	for _, both := range digests {
		if both[0] == 0 || both[1] == 0 {
			unmatched++
		} else if both[0] != both[1] {
			different++
		}
	}
	switch {
	case different > 0:
		return fmt.Sprintf("%d of %d values differ at %s", different, len(digests), secondName), true
	case unmatched > 0:
		return fmt.Sprintf("%d of %d values are at only one of the two", unmatched, len(digests)), true
	case len(digests) == 0:
		return "no value in common with " + secondName, true
	case secondEnd < firstEnd:
		return fmt.Sprintf("the same at %s, which has only reached #%d", secondName, secondEnd), false
	case firstEnd < secondEnd:
		return fmt.Sprintf("the same at %s, but %s has only reached #%d", secondName, firstName, firstEnd), false
	}
	return "the same at " + secondName, false
}
