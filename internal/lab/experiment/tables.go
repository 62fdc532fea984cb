package experiment

import (
	"bytes"
	"encoding/csv"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/lab/experiment/design"
	"github.com/zonecast/zonecast/zones"
)

// RunsFile is the table with a row for each run. The others join it by run.
const RunsFile = "runs.csv"

var tableFiles = []string{RunsFile, "delays.csv", "timeline.csv", "faults.csv", "nodes.csv"}

type table struct {
	text bytes.Buffer
	rows *csv.Writer
}

func newTable(columns ...string) *table {
	t := new(table)
	t.rows = csv.NewWriter(&t.text)
	t.add(columns...)
	return t
}

func (t *table) add(cells ...string) { _ = t.rows.Write(cells) } // a Buffer cannot fail

// tables are tidy: a row for each observation, a column for each variable, and
// an empty cell where there is no figure.
type tables struct{ runs, delays, timeline, faults, nodes *table }

func newTables(swept []string) tables {
	return tables{
		newTable(slices.Concat(swept, strings.Fields(`seed delivered fooled p50_ms p99_ms records bytes skipped violations
			run problems predicted_served predicted_fooled missing offered published expected deliveries max_ms recovery_ms
			cpu_s driver_cpu_s late_ms clock_error_ms hosts version`))...),
		newTable("run", "delay_ms", "deliveries"),
		newTable("run", "time_s", "deliveries_per_s", "lies_per_s", "p50_ms", "p99_ms"),
		newTable("run", "do", "node", "to", "planned_s", "actual_s", "happened", "failure"),
		newTable("run", "node", "expected", "deliveries", "lies", "skipped", "map_source", "predicted", "observed"),
	}
}

func (t tables) add(run design.Run, swept []string, r record) {
	number, names := strconv.Itoa(run.Number), run.Topology()
	timed, live := r.Delays.Count() > 0, run.Engine == design.Processes
	var settings []string
	for _, value := range swept {
		settings = append(settings, inert(value))
	}
	t.runs.add(append(settings,
		count(run.Seed), figure(r.Share(r.Delivered)), figure(r.Share(r.Lies)), millisIf(timed, r.Delays.Quantile(0.5)), millisIf(timed, r.Delays.Quantile(0.99)),
		count(r.Records), count(r.Bytes), count(r.Skipped), strconv.Itoa(r.Violations),
		number, inert(strings.Join(r.Problems, "; ")), figure(r.Share(r.Served)), figure(r.Share(r.Foolable)),
		count(r.Missing), count(r.Offered), count(r.Published), count(r.Expected), count(r.Delivered),
		millisIf(timed, r.Delays.Quantile(1)), millisIf(r.Recovery > 0, r.Recovery),
		secondsIf(r.NodeCPU > 0, r.NodeCPU), secondsIf(r.DriverCPU > 0, r.DriverCPU), millisIf(live, r.Late), millisIf(live, r.ClockError),
		inert(strings.Join(r.Hosts, " ")), inert(r.Zonecast),
	)...)
	for delay, deliveries := range r.Delays.Each {
		t.delays.add(number, millisIf(true, delay), count(deliveries))
	}
	for _, m := range r.Timeline {
		t.timeline.add(number, figure(m.At.Seconds()), figure(m.Arrived), figure(m.Lies), millisIf(m.Timed > 0, m.P50), millisIf(m.Timed > 0, m.P99))
	}
	for i, f := range run.Faults {
		happened := r.Faults[i].Failure == ""
		t.faults.add(number, inert(f.Word()), inert(names.Name(f.Node)), inert(strings.Join(nodeset.Names(names, f.Peers), " ")),
			figure(f.At.Seconds()), secondsIf(happened, r.Faults[i].At), strconv.FormatBool(happened), inert(r.Faults[i].Failure))
	}
	for node, n := range r.Nodes {
		t.nodes.add(number, inert(names.Name(zones.Node(node))), count(n.Expected), count(n.Delivered), count(n.Lies), count(n.Skipped),
			inert(names.Name(r.MapSource)), string(n.Predicted), string(n.Observed))
	}
}

func (t tables) writeTo(f *Folder) error {
	for i, table := range []*table{t.runs, t.delays, t.timeline, t.faults, t.nodes} {
		table.rows.Flush()
		if err := f.write(tableFiles[i], table.text.Bytes()); err != nil {
			return err
		}
	}
	return nil
}

func count(n uint64) string { return strconv.FormatUint(n, 10) }

// figure keeps every digit, so that one lost value in a million is not shown as none.
func figure(v float64) string {
	if math.IsNaN(v) {
		return ""
	}
	return strconv.FormatFloat(v, 'f', -1, 64)
}

func millisIf(known bool, d time.Duration) string {
	if !known {
		return ""
	}
	return figure(float64(d.Microseconds()) / 1e3)
}

func secondsIf(known bool, d time.Duration) string {
	if !known {
		return ""
	}
	return figure(float64(d.Microseconds()) / 1e6)
}

// inert keeps a spreadsheet from taking a text for a formula.
func inert(s string) string {
	if _, err := strconv.ParseFloat(s, 64); err != nil && s != "" && strings.ContainsAny(s[:1], "=+-@\t\r") {
		return "'" + s
	}
	return s
}
