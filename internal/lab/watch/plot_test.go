package watch

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/zonecast/zonecast/client"
)

const start, hour = 1_700_000_000, 3600

// recorded has a reading of "t" at each of some hours, with the hour as its seq.
func recorded(name string, number func(hour int) int, hours ...int) *recorder {
	r := &recorder{name: name, log: newSensorLog()}
	for _, h := range hours {
		r.log.add(value(uint64(h), fmt.Sprintf(`[{"n":"t","u":"Cel","t":%d,"v":%d}]`, start+h*hour, number(h))), time.Time{})
	}
	return r
}

func same(hour int) int { return hour }

func onlyPlot(t *testing.T, recorders ...*recorder) plot {
	t.Helper()
	page := sensorsAt(recorders, "", 0, time.Unix(start+20*hour, 0), 5*time.Hour)
	if len(page.Plots) != 1 {
		t.Fatalf("got %+v", page)
	}
	return page.Plots[0]
}

func TestSilencesAndLossesAreGaps(t *testing.T) {
	r := recorded("a", same, 1, 2, 3, 7, 8, 9)
	r.log.add(client.Event{Gap: &client.Gap{From: 10, To: 11}}, time.Time{})
	r.log.add(value(12, fmt.Sprintf(`[{"n":"t","u":"Cel","t":%d,"v":0}]`, start+10*hour)), time.Time{})
	at := func(h int) float64 { return float64(start+h*hour) * 1000 }
	p := onlyPlot(t, r)
	if l := p.Lines[0]; !p.Timed || !l.Quiet || len(l.Runs) != 3 || !slices.Equal(l.Gaps, []gap{{at(3), at(7), false}, {at(9), at(10), true}}) {
		t.Errorf("got %+v", l)
	}
	if l := onlyPlot(t, recorded("a", same, 1, 2, 3, 4, 5, 9, 13, 17)).Lines[0]; l.Quiet || len(l.Gaps) > 1 {
		t.Errorf("a sensor that has slowed down gives %+v", l)
	}
}

func TestValuesWithNoTimeGoBySeq(t *testing.T) {
	r := &recorder{log: newSensorLog()}
	for seq, text := range []string{"21.5", "NaN", "1e999", "22"} {
		r.log.add(value(uint64(seq+1), text), time.Time{})
	}
	if p := onlyPlot(t, r); p.Timed || !slices.Equal(p.Lines[0].Runs[0], []point{{1, 21.5}, {4, 22}}) {
		t.Errorf("got %+v", p.Lines[0])
	}
}

func TestTwoNodesAreCompared(t *testing.T) {
	for want, other := range map[string]*recorder{
		"the same at b": recorded("b", same, 2, 3),
		"the same at b, which has only reached #2": recorded("b", same, 1, 2),
		"1 of 3 values differ at b":                recorded("b", func(h int) int { return min(h, 2) }, 1, 2, 3),
		"1 of 3 values are at only one of the two": recorded("b", same, 1, 3),
		"only at a": recorded("b", same),
	} {
		if got := onlyPlot(t, recorded("a", same, 1, 2, 3), other).Verdict; got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestThinningKeepsASpike(t *testing.T) {
	run := make([]point, 10_000)
	for i := range run {
		run[i][0] = float64(i)
	}
	run[4321][1] = 99
	if kept := thinned(run, 100); len(kept) > 400 || !slices.Contains(kept, run[4321]) || kept[len(kept)-1] != run[len(run)-1] {
		t.Errorf("kept %d points", len(kept))
	}
}

func TestSamplesAreBoundedAndEverySensorHasAPage(t *testing.T) {
	const sensors = 100
	r := &recorder{log: newSensorLog()}
	for seq := range uint64(mostPerSensor + sensors) {
		r.log.add(value(seq+1, fmt.Sprintf(`[{"n":"s%d","v":1}]`, max(int(seq)-mostPerSensor, 0))), time.Time{})
	}
	first, last := sensorsAt([]*recorder{r}, "", 0, time.Now(), 0), sensorsAt([]*recorder{r}, "", 99, time.Now(), 0)
	if l := first.Plots[0].Lines[0]; l.Shown*sensors > maxSamples || l.Readings != mostPerSensor+1 || last.Page*plotsPerPage+len(last.Plots) != sensors {
		t.Errorf("%d of %d readings are kept, and page %d has %d plots", l.Shown, l.Readings, last.Page, len(last.Plots))
	}
}
