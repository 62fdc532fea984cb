package main

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/protocol/sim"
	"github.com/zonecast/zonecast/zones"
)

func simulateCommand() *cli.Command {
	return &cli.Command{
		Name: "simulate", Category: knowing, Usage: "run the daemon's own core on a seeded scheduler",
		Description: examples("zonecast simulate --size 100 --random-byzantine 80 --seed 1",
			"zonecast simulate --size 10 --byzantine 5,5=forge --byzantine 6,6=forge --restarts 5 --partitions 2",
			"zonecast simulate --size 10 --dead 5,5 --dead 5,7 --heal off",
			"zonecast simulate --size 6 --source all --link-delay 50ms --link-rate 250kbit"),
		Flags: slices.Concat(geometryFlags(), tuningFlags(), placementFlags(), deadFlags(), shapingFlags(), []cli.Flag{
			&cli.StringSliceFlag{Name: "source", Usage: "a `NODE` that publishes, or all; repeatable", DefaultText: "the first correct node"},
			&cli.IntFlag{Name: "values", Value: 10, Usage: "how many values each source publishes"},
			&cli.IntSliceFlag{Name: "value-size", Value: cli.NewIntSlice(32), Usage: "the `BYTES` in each; repeat it to mix sizes"},
			&cli.DurationFlag{Name: "interval", Value: 100 * time.Millisecond, Usage: "the time between them"},
			&cli.DurationFlag{Name: "delay", Value: 5 * time.Millisecond, Usage: "without --link-delay, the longest that a frame takes over a link; the shortest is a fifth of it"},
			&cli.IntFlag{Name: "restarts", Usage: "how many nodes crash and restart"},
			&cli.IntFlag{Name: "partitions", Usage: "how many times a region is cut off for a while"},
			jsonFlag(),
		}),
		Action: simulate,
	}
}

func scenarioOf(c *cli.Context) (s sim.Scenario, placement byzantine.Placement, err error) {
	d, err := geometryOf(c)
	if err != nil {
		return s, nil, err
	}
	layout, err := d.Layout(c.Context, observer())
	if err != nil {
		return s, nil, misdescribed(err)
	}
	tuning, err := d.Tuning()
	if err != nil {
		return s, nil, usage(err)
	}
	s = sim.Scenario{
		Topology: layout.Topology, Limits: layout.Limits(tuning), Byzantine: map[zones.Node]sim.Adversary{},
		Values: c.Int("values"), ValueSizes: c.IntSlice("value-size"), Interval: c.Duration("interval"), OpenLoop: true,
		Restarts: c.Int("restarts"), Partitions: c.Int("partitions"), Seed: c.Uint64("seed"),
	}
	if err := setLinks(c, &s); err != nil {
		return s, nil, err
	}
	if placement, err = setNodes(c, &s); err != nil {
		return s, nil, err
	}
	return s, placement, usage(s.Check())
}

func setLinks(c *cli.Context, s *sim.Scenario) error {
	link, err := shapingOf(c)
	if s.MinDelay, s.MaxDelay = c.Duration("delay")/5, c.Duration("delay"); c.IsSet("link-delay") {
		s.MinDelay, s.MaxDelay = link.Delay-link.Jitter, link.Delay+link.Jitter
	}
	// The late start lets lies run ahead of the truth, which is the worst case.
	s.Bandwidth, s.Start = link.Rate, 100*s.MaxDelay
	return cmp.Or(atMostOne(c, "delay", "link-delay"), err)
}

// setNodes says who is dead, who lies and who publishes.
func setNodes(c *cli.Context, s *sim.Scenario) (byzantine.Placement, error) {
	faults, err := faultsOf(c, s.Topology, nil)
	if err != nil {
		return nil, err
	}
	if s.Dead = faults.Dead; faults.Heals != nil {
		wait, _ := time.ParseDuration(c.String("heal")) // or else it is "on"
		s.Healing.After = cmp.Or(wait, time.Duration(config.DefaultHeal))
	}
	living := nodeset.Minus(nodeset.All(s.Topology), s.Dead)
	placement, err := placementOf(c, s.Topology, living)
	if err != nil {
		return nil, err
	}
	correct, named := nodeset.Minus(living, placement.Nodes()), c.StringSlice("source")
	switch s.Sources, err = nodeset.Parse(s.Topology, named); {
	case err != nil && slices.Equal(named, []string{"all"}):
		s.Sources = correct
	case err != nil:
		return nil, usage(err)
	case len(named) == 0:
		s.Sources = correct[:min(len(correct), 1)]
	}
	for node, plan := range placement {
		s.Byzantine[node] = plan.Against(s.Sources)
	}
	return placement, nil
}

type simulationReport struct {
	Published   uint64              `json:"published"`
	Deliveries  uint64              `json:"deliveries"`
	Lies        uint64              `json:"lies"`
	Skipped     uint64              `json:"skipped"`
	MaxHops     int                 `json:"max_hops"`
	MeanHops    float64             `json:"mean_hops"`
	Seconds     float64             `json:"simulated_seconds"`
	Messages    uint64              `json:"messages"`
	Records     map[string]uint64   `json:"records"`
	Frames      uint64              `json:"frames"`
	Bytes       uint64              `json:"bytes"`
	Fooled      map[string][]string `json:"fooled"`
	Behind      map[string][]string `json:"behind"`
	Violations  int                 `json:"violations"`
	SkippedAway uint64              `json:"skipped_away"`
	P50         float64             `json:"p50_ms"`
	P99         float64             `json:"p99_ms"`
	Longest     float64             `json:"max_ms"`
	Seed        uint64              `json:"seed"`
	Byzantine   []string            `json:"byzantine"`
	Strategies  map[string]string   `json:"strategies"`
	Dead        []string            `json:"dead"`
	Heal        bool                `json:"heal"`
}

func simulate(c *cli.Context) error {
	scenario, placement, err := scenarioOf(c)
	if err != nil {
		return err
	}
	result, err := sim.Run(c.Context, scenario)
	if err != nil {
		return err
	}
	violations := result.Violations(scenario)
	report := simulationReportOf(result, scenario, placement, len(violations))
	if c.Bool("json") {
		err = printJSON(report)
	} else {
		printSimulation(report, scenario.Topology.Nodes()-len(placement)-len(scenario.Dead))
	}
	warnOfGaps(result.Skipped, result.SkippedAway, len(report.Fooled) > 0)
	warnOfHeldSources(result, scenario)
	if len(violations) > 0 {
		return fmt.Errorf("with --seed %d, %s", scenario.Seed, violations[0])
	}
	return err
}

func warnOfHeldSources(r sim.Result, s sim.Scenario) {
	var held []zones.Node
	for source, outcome := range r.Sources {
		if outcome.Published < uint64(s.Values) {
			held = append(held, source)
		}
	}
	if len(held) > 0 {
		warn(text.List(nodeset.Names(s.Topology, nodeset.Of(held))) +
			" could not publish every value: a source waits when it is half a history ahead of its neighbours")
	}
}

func simulationReportOf(r sim.Result, s sim.Scenario, placement byzantine.Placement, violations int) simulationReport {
	sent, names := r.Sent, s.Topology
	ms := func(d time.Duration) float64 { return float64(d) / float64(time.Millisecond) }
	report := simulationReport{
		Published: r.Published, Deliveries: r.Deliveries, Lies: r.Lies, Skipped: r.Skipped, SkippedAway: r.SkippedAway,
		MaxHops: r.MaxHops, MeanHops: float64(r.TotalHops) / float64(cmp.Or(r.Deliveries, 1)),
		Seconds:  max(r.LastDelivery-s.Start, 0).Seconds(),
		Messages: sent.Values + sent.Auths + sent.Haves + sent.Floors + sent.Controls, Frames: sent.Frames, Bytes: sent.Bytes,
		Records: map[string]uint64{"value": sent.Values, "auth": sent.Auths, "have": sent.Haves, "floor": sent.Floors, "control": sent.Controls},
		Fooled:  map[string][]string{}, Behind: map[string][]string{}, Violations: violations,
		P50: ms(r.MedianDelay), P99: ms(r.P99Delay), Longest: ms(r.MaxDelay),
		Seed: s.Seed, Byzantine: nodeset.Names(names, placement.Nodes()), Strategies: map[string]string{},
		Dead: nodeset.Names(names, s.Dead), Heal: s.Healing.After > 0,
	}
	for node, plan := range placement {
		report.Strategies[names.Name(node)] = plan.String()
	}
	for source, outcome := range r.Sources {
		addBySource(report.Fooled, names, source, outcome.Fooled)
		addBySource(report.Behind, names, source, outcome.Behind)
	}
	return report
}

// printFaults names every liar, however many, so that the run can be set up again.
func printFaults(r simulationReport) {
	fmt.Printf("Seed: %d\n", r.Seed)
	byStrategy := map[string][]string{}
	for _, name := range r.Byzantine {
		byStrategy[r.Strategies[name]] = append(byStrategy[r.Strategies[name]], name)
	}
	for _, strategy := range slices.Sorted(maps.Keys(byStrategy)) {
		fmt.Printf("Byzantine, running %s: %s\n", strategy, strings.Join(byStrategy[strategy], " "))
	}
	if r.Heal {
		printAny("Dead, and healed round", r.Dead)
	} else {
		printAny("Dead, with healing off", r.Dead)
	}
}

func printSimulation(r simulationReport, correct int) {
	each := func(total uint64) float64 { return float64(total) / float64(cmp.Or(r.Published*uint64(correct), 1)) }
	printFaults(r)
	fmt.Printf("Published %d, delivered %d, lies accepted %d, skipped %d.\n", r.Published, r.Deliveries, r.Lies, r.Skipped)
	fmt.Printf("Delay: %.1f ms at the median, %.1f ms at the 99th percentile, %.1f ms at most.\n", r.P50, r.P99, r.Longest)
	fmt.Printf("Hops: %.1f on average, %d at most. The last delivery came after %.3f simulated seconds.\n", r.MeanHops, r.MaxHops, r.Seconds)
	fmt.Printf("Messages for each node and broadcast: %.2f (%.2f values, %.2f authorisations), in %.2f frames and %.0f bytes.\n",
		each(r.Messages), each(r.Records["value"]), each(r.Records["auth"]), each(r.Frames), each(r.Bytes))
	printBySource("Fooled about", r.Fooled)
	printBySource("Behind on", r.Behind)
	fmt.Printf("Violations: %d\n", r.Violations)
}
