package main

import (
	"fmt"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh/fit"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/zones"
)

// These values of --zones are never stored: a mesh keeps the zones that they gave.
const (
	zonesPairs = "pairs"
	zonesBest  = "best"
)

func fitsZones(c *cli.Context) bool {
	return c.String("zones") == zonesPairs || c.String("zones") == zonesBest
}

// leavesZonesOpen reports whether a layout has the default zones for want of any word from the user.
func leavesZonesOpen(c *cli.Context, layout plan.Layout) bool {
	return !c.IsSet("order") && !c.IsSet("zones") && c.String("protocol") == config.ProtocolZones && !layout.Listed
}

func checkZones(c *cli.Context) error {
	switch name := c.String("zones"); {
	case c.IsSet("withstand") && name != zonesBest:
		return usagef("--withstand needs --zones best too")
	case fitsZones(c) && (c.IsSet("order") || c.String("protocol") != config.ProtocolZones):
		return usagef("--zones %s chooses the zones and their order: leave out --order and --protocol", name)
	case !fitsZones(c) && c.IsSet("zones") && name != config.ZonesSquares && name != config.ZonesThick:
		return usagef("there are no zones %.40q: choose squares, thick, pairs or best", name)
	case name == config.ZonesThick && givesGraph(c):
		return usagef("--zones thick and a graph do not go together: choose pairs or best, or give --order")
	}
	return atLeast(c, 1, "withstand")
}

// withBestZones searches, and says what came of it.
func withBestZones(c *cli.Context, layout plan.Layout) (plan.Layout, error) {
	tuning, err := tuningOf(c)
	if err != nil {
		return layout, err
	}
	if err := fit.Check(layout.Topology, c.Int("withstand")); err != nil {
		return layout, usage(err)
	}
	step, finish := barOrLines("Searching for zones")
	layout, err = layout.WithBestZones(c.Context, c.Int("withstand"), step)
	if finish(); err != nil {
		return layout, err
	}
	report := searchReportOf(layout, tuning)
	if fmt.Fprintln(os.Stderr, report); report.Cost.Borders == zones.MaxMyCtr && report.Cost.Links > 5*layout.Topology.Nodes() && !c.IsSet("withstand") {
		fmt.Fprintln(os.Stderr, "These zones reach the limit on borders. With --withstand 3 the search can leave links out, and may do far better.")
	}
	return layout, nil
}

type searchReport struct {
	fit.Result
	Cost        plan.Cost  `json:"cost"`
	DefaultCost *plan.Cost `json:"default_cost,omitempty"`
}

// searchReportOf is nil if the zones were not searched for.
func searchReportOf(layout plan.Layout, tuning plan.Tuning) *searchReport {
	if layout.Search == nil {
		return nil
	}
	r := &searchReport{Result: *layout.Search, Cost: layout.Cost(tuning)}
	if r.Default.Topology != nil {
		r.DefaultCost = new(plan.Layout{Topology: r.Default.Topology}.Cost(tuning))
	}
	return r
}

func (r *searchReport) String() string {
	line := func(label string, of func(plan.Cost) string) string {
		if r.DefaultCost == nil {
			return fmt.Sprintf("\n  %s: %s", label, of(r.Cost))
		}
		return fmt.Sprintf("\n  %s: %s, against %s by default", label, of(r.Cost), of(*r.DefaultCost))
	}
	return r.Result.String() +
		line("traffic", func(c plan.Cost) string {
			return fmt.Sprintf("%s with %s each to authorise", counted(c.Links, "link"), counted(c.ZonesOfLink, "zone"))
		}) +
		line("memory that a hostile neighbour can pin", func(c plan.Cost) string {
			return fmt.Sprintf("%s on %s", byteSize(c.Pinned), counted(c.Borders, "border"))
		})
}
