package main

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/inquiry"
	"github.com/zonecast/zonecast/zones"
)

type evictionReport struct {
	Nodes []string `json:"nodes"`
	*inquiry.Forecast
	Outcomes []inquiry.Outcome `json:"outcomes,omitempty"`
}

func evictCommand() *cli.Command {
	return &cli.Command{
		Name: "evict", Category: running, Usage: "have a node's neighbours refuse it, and heal round it",
		Description: examples("zonecast evict --node 5,5 --dry-run", "zonecast evict --node 5,5"),
		Flags: []cli.Flag{
			dirFlag(), targetFlag(), tcpFlag(), fromFlag(), jsonFlag(),
			&cli.BoolFlag{Name: "dry-run", Usage: "only say what the mesh would look like"},
		},
		Action: evict,
	}
}

func readmitCommand() *cli.Command {
	return &cli.Command{
		Name: "readmit", Category: running, Usage: "undo evict, and drop the neighbours' evidence against the node",
		Description: examples("zonecast readmit --node 5,5"),
		Flags:       []cli.Flag{dirFlag(), targetFlag(), tcpFlag(), jsonFlag()},
		Action:      readmit,
	}
}

func targetFlag() cli.Flag {
	return &cli.StringSliceFlag{Name: "node", Usage: "the `NODE`, such as 3,4, on this host or another; repeatable"}
}

// openTargets reads --node, which need not be in the folder.
func openTargets(c *cli.Context) (m *mesh.Mesh, q *inquiry.Inquiry, targets []zones.Node, err error) {
	if !c.IsSet("node") {
		return nil, nil, nil, usagef("say whom to %s, as in --node 3,4", c.Command.Name)
	}
	if m, q, err = openInquiry(c); err != nil {
		return nil, nil, nil, err
	}
	targets, err = nodeset.Parse(m.Names, c.StringSlice("node"))
	return m, q, targets, usage(err)
}

func evict(c *cli.Context) error {
	m, q, targets, err := openTargets(c)
	if err != nil {
		return err
	}
	h, err := hear(c, q)
	if errors.Is(err, inquiry.ErrNobody) && !c.IsSet("from") {
		warn("no node answers, so nothing is known of who is down or holds lies")
	} else if err != nil {
		return err
	}
	forecast, err := q.Forecast(c.Context, h, targets)
	if err != nil {
		return err
	}
	report := evictionReport{Nodes: nodeset.Names(m.Names, targets), Forecast: &forecast}
	if !c.Bool("json") {
		printForecast(text.List(report.Nodes), forecast, len(h.Second) > 0)
	}
	if !c.Bool("dry-run") {
		report.Outcomes, err = tellNeighbours(c, q, targets, true)
	}
	return finishEviction(c, report, err)
}

func readmit(c *cli.Context) error {
	m, q, targets, err := openTargets(c)
	if err != nil {
		return err
	}
	outcomes, err := tellNeighbours(c, q, targets, false)
	return finishEviction(c, evictionReport{Nodes: nodeset.Names(m.Names, targets), Outcomes: outcomes}, err)
}

func finishEviction(c *cli.Context, report evictionReport, err error) error {
	if c.Bool("json") {
		return cmp.Or(err, printJSON(report))
	}
	return err
}

func tellNeighbours(c *cli.Context, q *inquiry.Inquiry, targets []zones.Node, out bool) (outcomes []inquiry.Outcome, failures error) {
	verb := map[bool]string{true: "refused", false: "readmitted"}[out]
	for _, target := range targets {
		o, err := q.SetEvicted(c.Context, target, out)
		if outcomes, failures = append(outcomes, o), errors.Join(failures, err); c.Bool("json") {
			continue
		}
		printNodes(o.Node+" is now "+verb+" by", o.Told)
		printNodes(o.Node+" will be "+verb+", when they start, by", o.Stopped)
		printNodes("Run this on their hosts too, for the neighbours of "+o.Node+" that are elsewhere", o.Elsewhere)
	}
	return outcomes, failures
}

func printForecast(without string, f inquiry.Forecast, heard bool) {
	fmt.Printf("Without %s:\n", without)
	if len(f.Starved)+len(f.CutOff) == 0 {
		fmt.Println("  Nobody is starved.")
	}
	printNodes("  Starved of some source", f.Starved)
	printNodes("  Sources that most nodes do not hear", f.CutOff)
	printNodes("  That counts as gone those that are down or evicted", f.Absent)
	printNodes("  Neighbours with healing off, which `zonecast heal` turns on", f.NotHealing)
	if f.NewEpoch {
		printNodes("  A repair is needed (`zonecast repair`), as these hold lies", f.HoldingLies)
	} else if heard {
		fmt.Println("  Nobody is known to hold a lie, so no repair is needed.")
	}
	printNodes("  Still suspected", f.Suspects)
}
