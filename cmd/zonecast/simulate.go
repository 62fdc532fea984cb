package main

import (
	"cmp"
	"fmt"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/protocol/sim"
	"github.com/zonecast/zonecast/zones"
)

func simulateCommand() *cli.Command {
	return &cli.Command{
		Name: "simulate", Category: knowing, Usage: "run the daemon's own core on a seeded scheduler",
		Description: examples("zonecast simulate --size 100 --random-byzantine 80 --seed 1",
			"zonecast simulate --size 10 --byzantine 5,5=forge --byzantine 6,6=forge --restarts 5 --partitions 2"),
		Flags: slices.Concat(geometryFlags(), tuningFlags(), placementFlags(), []cli.Flag{
			&cli.StringSliceFlag{Name: "source", Usage: "a `NODE` that publishes; repeatable", DefaultText: "the first correct node"},
			&cli.IntFlag{Name: "values", Value: 10, Usage: "how many values each source publishes"},
			&cli.IntFlag{Name: "value-size", Value: 32, Usage: "the `BYTES` in each"},
			&cli.DurationFlag{Name: "interval", Value: 100 * time.Millisecond, Usage: "the time between them"},
			&cli.DurationFlag{Name: "delay", Value: 5 * time.Millisecond, Usage: "the longest that a frame takes over a link; the shortest is a fifth of it"},
			&cli.IntFlag{Name: "restarts", Usage: "how many nodes crash and restart"},
			&cli.IntFlag{Name: "partitions", Usage: "how many times a region is cut off for a while"},
			jsonFlag(),
		}),
		Action: simulate,
	}
}

func scenarioOf(c *cli.Context) (s sim.Scenario, err error) {
	layout, err := layoutOf(c)
	if err != nil {
		return s, err
	}
	tuning, err := tuningOf(c)
	if err != nil {
		return s, err
	}
	s = sim.Scenario{
		Topology: layout.Topology, Limits: layout.Limits(tuning), Byzantine: map[zones.Node]sim.Adversary{},
		Values: c.Int("values"), ValueSize: c.Int("value-size"), Start: 100 * c.Duration("delay"), Interval: c.Duration("interval"),
		MinDelay: c.Duration("delay") / 5, MaxDelay: c.Duration("delay"),
		Restarts: c.Int("restarts"), Partitions: c.Int("partitions"), Seed: c.Uint64("seed"),
	}
	if s.Sources, err = nodeset.Parse(s.Topology, c.StringSlice("source")); err != nil {
		return s, usage(err)
	}
	placement, err := placementOf(c, s.Topology, nodeset.All(s.Topology))
	if err != nil {
		return s, err
	}
	for _, node := range nodeset.All(s.Topology) {
		if _, lies := placement[node]; !lies && len(s.Sources) == 0 {
			s.Sources = []zones.Node{node}
		}
	}
	for node, plan := range placement {
		s.Byzantine[node] = plan.Against(s.Sources)
	}
	return s, usage(s.Check())
}

type simulationReport struct {
	Published  uint64              `json:"published"`
	Deliveries uint64              `json:"deliveries"`
	Lies       uint64              `json:"lies"`
	Skipped    uint64              `json:"skipped"`
	MaxHops    int                 `json:"max_hops"`
	MeanHops   float64             `json:"mean_hops"`
	Seconds    float64             `json:"simulated_seconds"`
	Messages   uint64              `json:"messages"`
	Records    map[string]uint64   `json:"records"`
	Frames     uint64              `json:"frames"`
	Bytes      uint64              `json:"bytes"`
	Fooled     map[string][]string `json:"fooled"`
	Behind     map[string][]string `json:"behind"`
	Violations int                 `json:"violations"`
}

func simulate(c *cli.Context) error {
	scenario, err := scenarioOf(c)
	if err != nil {
		return err
	}
	result, err := sim.Run(c.Context, scenario)
	if err != nil {
		return err
	}
	violations := result.Violations(scenario)
	report := simulationReportOf(result, scenario, len(violations))
	if c.Bool("json") {
		err = printJSON(report)
	} else {
		printSimulation(report, scenario.Topology.Nodes()-len(scenario.Byzantine))
	}
	if len(violations) > 0 {
		return fmt.Errorf("with --seed %d, %s", scenario.Seed, violations[0])
	}
	return err
}

func simulationReportOf(r sim.Result, s sim.Scenario, violations int) simulationReport {
	sent, names := r.Sent, s.Topology
	report := simulationReport{
		Published: r.Published, Deliveries: r.Deliveries, Lies: r.Lies, Skipped: r.Skipped,
		MaxHops: r.MaxHops, MeanHops: float64(r.TotalHops) / float64(cmp.Or(r.Deliveries, 1)),
		Seconds:  max(r.LastDelivery-s.Start, 0).Seconds(),
		Messages: sent.Values + sent.Auths + sent.Haves + sent.Floors, Frames: sent.Frames, Bytes: sent.Bytes,
		Records: map[string]uint64{"value": sent.Values, "auth": sent.Auths, "have": sent.Haves, "floor": sent.Floors},
		Fooled:  map[string][]string{}, Behind: map[string][]string{}, Violations: violations,
	}
	for source, outcome := range r.Sources {
		addBySource(report.Fooled, names, source, outcome.Fooled)
		addBySource(report.Behind, names, source, outcome.Behind)
	}
	return report
}

func printSimulation(r simulationReport, correct int) {
	each := func(total uint64) float64 { return float64(total) / float64(cmp.Or(r.Published*uint64(correct), 1)) }
	fmt.Printf("Published %d, delivered %d, lies accepted %d, skipped %d.\n", r.Published, r.Deliveries, r.Lies, r.Skipped)
	fmt.Printf("Hops: %.1f on average, %d at most. The last delivery came after %.3f simulated seconds.\n", r.MeanHops, r.MaxHops, r.Seconds)
	fmt.Printf("Messages for each node and broadcast: %.2f (%.2f values, %.2f authorisations), in %.2f frames and %.0f bytes.\n",
		each(r.Messages), each(r.Records["value"]), each(r.Records["auth"]), each(r.Frames), each(r.Bytes))
	printBySource("Fooled about", r.Fooled)
	printBySource("Behind on", r.Behind)
	fmt.Printf("Violations: %d\n", r.Violations)
}
