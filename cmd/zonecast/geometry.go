package main

import (
	"cmp"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/mesh/plan"
)

func geometryFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "size", Value: "8", Usage: "rows and columns, as 8 or 8x12"},
		&cli.BoolFlag{Name: "grid", Usage: "a grid, not a torus"},
		&cli.StringFlag{Name: "topology", Usage: "any graph, as an edge list in `FILE`, in place of --size"},
		&cli.IntFlag{Name: "order", Usage: "the width `W` of the largest zones", DefaultText: "3, or the most that fits"},
		&cli.StringFlag{Name: "zones", Value: config.ZonesSquares, Usage: "the paper's squares, or thick, which tolerates more faults"},
		&cli.StringFlag{Name: "protocol", Value: config.ProtocolZones, Usage: "zones, or flood for no protection"},
	}
}

// layoutOf reads geometryFlags.
func layoutOf(c *cli.Context) (plan.Layout, error) {
	err := cmp.Or(atLeast(c, 1, "order"), atMostOne(c, "topology", "size"), atMostOne(c, "topology", "grid"), atMostOne(c, "topology", "zones"))
	if err != nil {
		return plan.Layout{}, err
	}
	if c.IsSet("topology") {
		layout, err := plan.GraphLayout(c.String("topology"), c.String("protocol"), c.Int("order"))
		if uncovered := layout.Uncovered(); len(uncovered) > 0 {
			warn("no zone can contain the lies of " + text.List(uncovered))
		}
		return layout, usage(err)
	}
	g := config.Geometry{Protocol: c.String("protocol"), Size: c.String("size"), Zones: c.String("zones"), Order: c.Int("order")}
	if c.Bool("grid") {
		g.Shape = config.ShapeGrid
	}
	layout, err := plan.LatticeLayout(g)
	return layout, usage(err)
}
