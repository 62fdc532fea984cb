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
	"github.com/zonecast/zonecast/internal/mesh/advice"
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
		&cli.StringFlag{Name: "zones", Value: config.ZonesSquares, Usage: "the paper's squares; thick; or best, which picks what tolerates the most liars here"},
		&cli.StringFlag{Name: "protocol", Value: config.ProtocolZones, Usage: "zones, or flood for no protection"},
	}
}

// zonesBest is no family of zones, but asks for one to be chosen.
const zonesBest = "best"

// layoutOf reads geometryFlags.
func layoutOf(c *cli.Context) (layout plan.Layout, err error) {
	if err := checkGeometry(c); err != nil {
		return layout, err
	}
	protocol, best := c.String("protocol"), c.String("zones") == zonesBest
	if best {
		protocol = config.ProtocolFlood // no zones, until they are chosen
	}
	if givesGraph(c) {
		layout, err = graphOf(c, protocol)
	} else {
		g := config.Geometry{Protocol: protocol, Size: c.String("size"), Zones: c.String("zones"), Order: c.Int("order")}
		if c.Bool("grid") {
			g.Shape = config.ShapeGrid
		}
		layout, err = plan.LatticeLayout(g)
	}
	if err != nil {
		return layout, usage(err)
	}
	if best {
		var choice advice.Choice
		if layout, choice, err = layout.WithBestZones(c.Context); err != nil {
			return layout, err
		}
		fmt.Fprintf(os.Stderr, "The best zones here are those of %s.\n", choice.Flag())
	}
	if uncovered := layout.Uncovered(); len(uncovered) > 0 {
		warn("no zone can contain the lies of " + text.List(uncovered))
	}
	return layout, nil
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
	err := cmp.Or(atLeast(c, 1, "order"), atMostOne(c, "topology", "positions", "size"), atMostOne(c, "topology", "positions", "grid"))
	switch {
	case c.String("zones") != zonesBest:
		return cmp.Or(err, atMostOne(c, "topology", "positions", "zones"))
	case c.IsSet("order") || c.String("protocol") != config.ProtocolZones:
		return usagef("--zones best chooses the zones and their order: leave out --order and --protocol")
	}
	return err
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
