package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/lab/chart"
	"github.com/zonecast/zonecast/internal/lab/demo"
	"github.com/zonecast/zonecast/internal/mesh/launch"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/zones"
)

const (
	demoReadings = 100
	maxDemoInput = 8 << 20
)

func demoCommand() *cli.Command {
	return &cli.Command{
		Name: "demo", Category: running, Usage: "show forgers contained by zones, then fooling plain flooding",
		Description: examples("zonecast demo", "zonecast demo --size 12 --input readings.csv"),
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "size", Value: "8", Usage: "rows and columns, as 8 or 8x12"},
			&cli.StringFlag{Name: "input", Usage: "broadcast the lines of `FILE`, up to 8 MiB", DefaultText: "a simulated thermometer"},
			jsonFlag(),
		},
		Action: playDemo,
	}
}

type actReport struct {
	Processes int    `json:"processes"`
	Published uint64 `json:"published"`
	// Served counts the correct nodes that have every value and no lie.
	Served  int      `json:"served"`
	Correct int      `json:"correct"`
	Holding []string `json:"holding"`
	auditReport
}

func playDemo(c *cli.Context) (err error) {
	input := demo.Readings(demoReadings)
	if c.IsSet("input") {
		if input, err = readAtMost(c.Context, c.String("input"), maxDemoInput+1); err != nil {
			return err
		} else if len(input) > maxDemoInput {
			return fmt.Errorf("%s is over the demo's limit of %s: use `up` and `pub --lines`", c.String("input"), byteSize(maxDemoInput))
		}
	}
	reports := map[string]actReport{}
	for _, protocol := range []string{config.ProtocolZones, config.ProtocolFlood} {
		if reports[protocol], err = playAct(c, protocol, input); err != nil {
			return err
		}
		if broken := reports[protocol].Broken; len(broken) > 0 {
			return fmt.Errorf("the guarantee was broken: %s", broken[0])
		}
	}
	if c.Bool("json") {
		return printJSON(reports)
	}
	fmt.Println("Both meshes are stopped and removed. For one of your own: zonecast up --size 8")
	return nil
}

func playAct(c *cli.Context, protocol string, input []byte) (r actReport, err error) {
	act := demo.Act{Input: bytes.NewReader(input)}
	if act.Layout, err = plan.LatticeLayout(config.Geometry{Size: c.String("size"), Protocol: protocol}); err != nil {
		return r, usage(err)
	}
	lattice := act.Layout.Topology.(*zones.Lattice)
	if err := launch.CheckCapacity(lattice.Nodes()); err != nil {
		return r, err
	}
	if act.Options.Byzantine, err = demo.Forgers(lattice); err != nil {
		return r, err
	}
	if act.Options.Executable, err = os.Executable(); err != nil {
		return r, err
	}
	step, finish := progressBar("starting nodes")
	act.Options.Progress = step
	outcome, err := act.Play(c.Context)
	if finish(); err != nil {
		return r, err
	}
	findings := outcome.Audit.Sources[demo.Source]
	r = actReport{
		Processes: outcome.Processes, Published: findings.Published, Correct: lattice.Nodes() - len(outcome.Audit.Byzantine),
		Holding: nodeset.Names(lattice, outcome.Holding), auditReport: auditReportOf(outcome.Audit, lattice),
	}
	r.Served = r.Correct - len(nodeset.Of(findings.Fooled, findings.Behind))
	if c.Bool("json") {
		return r, nil
	}
	return r, printAct(act.Layout, lattice, outcome, r)
}

func printAct(layout plan.Layout, lattice *zones.Lattice, o demo.Outcome, r actReport) error {
	source := lattice.Name(demo.Source)
	fmt.Printf("%v: %d processes. %s publishes %s, and %s forge in its name.\n\n",
		layout, r.Processes, source, counted(r.Published, "value"), strings.Join(r.Byzantine, " and "))
	marks := auditMarks(o.Audit)
	for _, n := range o.Holding {
		marks[n] = cmp.Or(marks[n], chart.Mark{Symbol: 'o', Colour: chart.Cyan, Meaning: "every value, and is holding a lie back"})
	}
	marks[demo.Source] = chart.Mark{Symbol: 'S', Meaning: "source"}
	picture := chart.Map{Lattice: lattice, Mark: func(n zones.Node) chart.Mark { return cmp.Or(marks[n], servedMark) }}
	if err := picture.WriteText(os.Stdout, coloured()); err != nil {
		return err
	}
	fmt.Printf("\n%d of %d correct nodes have every value and no lie, and %d were fooled.\n", r.Served, r.Correct, len(r.Fooled[source]))
	fmt.Printf("Node %s accepted as #%d: %s\n\n", lattice.Name(o.Witness), o.Sample.Seq, text.Escape(string(o.Sample.Value)))
	return nil
}
