package report

import (
	"encoding/xml"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/lab/experiment/design"
	"github.com/zonecast/zonecast/internal/lab/experiment/measure"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/zones"
)

func TestIntervals(t *testing.T) {
	// As scipy.stats.t.ppf(0.975, freedom) has them.
	for freedom, want := range map[int]float64{1: 12.706, 10: 2.228, 11: 2.201, 19: 2.093, 1000: 1.962} {
		if got := studentT(freedom); math.Abs(got-want) > 0.001 {
			t.Errorf("t with %d degrees of freedom is %g, not %g", freedom, got, want)
		}
	}
	got := estimate([]figures{{p50: 10}, {p50: 12}, {p50: math.NaN()}, {p50: 14}}, func(f figures) float64 { return f.p50 }, 16)
	if got.mean != 12 || math.Abs(got.low-7.031) > 0.001 || got.high != 16 {
		t.Errorf("%+v", got)
	}
	if got := digits(0.99996); got != "0.99996" {
		t.Errorf("a share just under the whole is shown as %s", got)
	}
}

func TestUnsoundRunsAreShownAndNeverAveraged(t *testing.T) {
	const hostile = `<script>alert(1)</script>" id="x`
	torus, err := zones.NewTorus(zones.Size{Rows: 3, Columns: 3}, nil)
	if err != nil {
		t.Fatal(err)
	}
	run := design.Run{Mesh: &design.Mesh{Spec: plan.Spec{Layout: plan.Layout{Topology: torus}}}, Load: design.Load{Rate: 1, Duration: time.Second}}
	d := &design.Design{Path: hostile, Text: []byte(hostile), Swept: []string{"load.file"}, Cases: [][]string{{hostile}}, Runs: []design.Run{run, run, run, run}}
	r := New(d, hostile)
	for _, result := range []measure.Result{
		{Counts: measure.Counts{Expected: 100, Delivered: 80}}, {Counts: measure.Counts{Expected: 100, Delivered: 82}},
		{Counts: measure.Counts{Expected: 100}, Problems: []string{"too busy " + hostile}},
	} {
		result.Nodes = make([]measure.NodeResult, 9)
		r.Add(run, &result)
	}
	html, plots, err := r.Render()
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"<td>0.81<small>0.683 to 0.937", "1 left out", "too busy &lt;script", "is unfinished", `class="cross"`, `class="interval"`} {
		if !strings.Contains(string(html), want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if strings.Contains(string(html), "<script") || strings.Contains(string(html), "NaN") {
		t.Error("the page has a script, or a figure that is no number")
	}
	for name, svg := range plots {
		if err := xml.Unmarshal(svg, new(struct{})); err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}
