package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"os"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/internal/mesh/plan"
)

func geometryFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "size", Value: "8", Usage: "rows and columns, as 8 or 8x12"},
		&cli.BoolFlag{Name: "grid", Usage: "a grid, not a torus"},
		&cli.StringFlag{Name: "topology", Usage: "any graph, in place of --size: a `FILE` of GML, GraphML, DOT, JSON, edges and more"},
		&cli.StringFlag{Name: "topology-format", Usage: "read that file as `NAME`: " + strings.Join(topofile.Formats(), ", "), DefaultText: "by its content"},
		&cli.Float64Flag{Name: "min-weight", Usage: "drop that file's links that weigh less than `W`", DefaultText: "none"},
		&cli.StringFlag{Name: "positions", Usage: "in place of --topology: a `FILE` with rows of a name, x, y and perhaps z"},
		&cli.Float64Flag{Name: "range", Usage: "link the positions that are at most `R` apart", DefaultText: "none"},
		&cli.BoolFlag{Name: "largest-component", Usage: "keep the largest piece of a graph that is in several"},
		&cli.IntFlag{Name: "order", Usage: "the width `W` of the largest zones", DefaultText: "3, or the most that fits"},
		&cli.StringFlag{Name: "zones", Value: config.ZonesSquares, Usage: "the paper's squares; thick; pairs, which hold any two liars; or best, which searches for what suits this network"},
		&cli.IntFlag{Name: "withstand", Usage: "let --zones best seek the highest P with `K` liars, and leave out links", DefaultText: "the highest tolerance"},
		&cli.StringFlag{Name: "protocol", Value: config.ProtocolZones, Usage: "zones, or flood for no protection"},
	}
}

// layoutOf reads geometryFlags.
func layoutOf(c *cli.Context) (layout plan.Layout, err error) {
	if err := checkGeometry(c); err != nil {
		return layout, err
	}
	_, finish := showProgress("Finding zones", 0)
	if layout, err = namedLayoutOf(c); err == nil && c.String("zones") == zonesPairs {
		layout, err = layout.WithPairs()
	}
	if finish(); err != nil {
		return layout, usage(err)
	}
	if c.String("zones") == zonesBest {
		if layout, err = withBestZones(c, layout); err != nil {
			return layout, err
		}
	}
	if uncovered := layout.Uncovered(); len(uncovered) > 0 {
		warn("no zone can contain the lies of " + text.List(uncovered))
	}
	return layout, nil
}

// namedLayoutOf has no zones if they are yet to be fitted.
func namedLayoutOf(c *cli.Context) (plan.Layout, error) {
	protocol := c.String("protocol")
	if fitsZones(c) {
		protocol = config.ProtocolFlood
	}
	if givesGraph(c) {
		return graphOf(c, protocol)
	}
	g := config.Geometry{Protocol: protocol, Size: c.String("size"), Zones: c.String("zones"), Order: c.Int("order")}
	if c.Bool("grid") {
		g.Shape = config.ShapeGrid
	}
	return plan.LatticeLayout(g)
}

func graphOf(c *cli.Context, protocol string) (plan.Layout, error) {
	network, err := networkOf(c)
	if err != nil {
		return plan.Layout{}, err
	} else if network.ListsZones && c.IsSet("zones") {
		return plan.Layout{}, errors.New("the file lists its own zones, so --zones would have no effect: give one or the other")
	}
	return plan.NetworkLayout(network, protocol, c.Int("order"))
}

func givesGraph(c *cli.Context) bool { return c.IsSet("topology") || c.IsSet("positions") }

func checkGeometry(c *cli.Context) error {
	for _, needs := range [][2]string{{"topology-format", "topology"}, {"min-weight", "topology"}, {"range", "positions"}, {"positions", "range"}} {
		if c.IsSet(needs[0]) && !c.IsSet(needs[1]) {
			return usagef("--%s needs --%s too", needs[0], needs[1])
		}
	}
	if c.Bool("largest-component") && !givesGraph(c) {
		return usagef("--largest-component needs --topology or --positions too")
	}
	if math.IsNaN(c.Float64("min-weight")) {
		return usagef("--min-weight must be a number")
	}
	return cmp.Or(atLeast(c, 1, "order"), atMostOne(c, "topology", "positions", "size"), atMostOne(c, "topology", "positions", "grid"), checkZones(c))
}

// networkOf reads the graph's file, and says what it found there.
func networkOf(c *cli.Context) (network *topofile.Network, err error) {
	options := topofile.Options{Format: c.String("topology-format"), LargestComponent: c.Bool("largest-component")}
	if c.IsSet("min-weight") {
		options.MinWeight = new(c.Float64("min-weight"))
	}
	if c.IsSet("positions") {
		network, err = topofile.LoadPositions(c.String("positions"), c.Float64("range"), options.LargestComponent)
	} else {
		network, err = topofile.Load(c.String("topology"), options)
	}
	if err != nil {
		return nil, usage(err)
	}
	remark(network.Remarks.Notes, network.Remarks.Warnings)
	return network, nil
}

// remark says what was made of a file, apart from the command's results.
func remark(notes, warnings []string) {
	for _, note := range notes {
		fmt.Fprintln(os.Stderr, text.Escape(note))
	}
	for _, warning := range warnings {
		warn(warning)
	}
}
