package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/mesh/advice"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/zones"
)

// A prospect is a mesh in the figures by which a change is judged.
type prospect struct {
	Nodes int `json:"nodes"`
	Links int `json:"links"`
	// Borders is the most zones that one node guards.
	Borders int `json:"borders"`
	advice.Outlook
	History  int `json:"history"`
	MaxValue int `json:"max_value"`
	Rate     int `json:"rate"`

	layout plan.Layout
}

func prospectOf(c *cli.Context, layout plan.Layout, m config.Mesh, heals bool) (o prospect, err error) {
	_, finish := showProgress("Measuring the zones", 0)
	defer finish()
	cost := layout.Cost(plan.Tuning{})
	o = prospect{Nodes: layout.Topology.Nodes(), Links: cost.Links, Borders: cost.Borders, History: m.History, MaxValue: m.MaxValue, Rate: m.Rate, layout: layout}
	o.Outlook, err = advice.OutlookOf(c.Context, layout.Topology, heals)
	return o, err
}

// rows has a label and a figure in each.
func (o prospect) rows() [][2]string {
	const unknown = "not known"
	_, family, _ := strings.Cut(o.layout.String(), ", ")
	if g, isGraph := o.layout.Topology.(*zones.Graph); isGraph {
		family = fmt.Sprint(len(g.Zones()))
	}
	rows := [][2]string{{"nodes", fmt.Sprint(o.Nodes)}, {"links", fmt.Sprint(o.Links)}, {"zones", family}, {"borders at the busiest node", fmt.Sprint(o.Borders)}}
	for i, label := range []string{"P with 1 liar", "P with 2 liars", "P with 3 liars"} {
		if rows = append(rows, [2]string{label, unknown}); i < len(o.P) {
			rows[len(rows)-1][1] = advice.Share(o.P[i])
		}
	}
	tolerance, mean, least := unknown, unknown, unknown
	if o.Tolerance != nil {
		tolerance = fmt.Sprint(*o.Tolerance)
	}
	if o.Death != nil {
		mean, least = advice.Percent(o.Death.Mean), strings.TrimSuffix(advice.Percent(o.Death.Least)+" ("+o.Death.Worst+")", " ()")
	}
	return append(rows, [][2]string{
		{"liars that keep P at 0.99", tolerance}, {"pairs that one death leaves", mean}, {"pairs that the worst leaves", least},
		{"history", fmt.Sprint(o.History)}, {"max_value", fmt.Sprint(o.MaxValue)}, {"rate", fmt.Sprint(o.Rate)},
	}...)
}

// printProspects sets one or more side by side.
func printProspects(heading string, prospects ...prospect) error {
	table := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	lines := make([]string, len(prospects[0].rows()))
	for _, o := range prospects {
		for i, row := range o.rows() {
			lines[i] = cmp.Or(lines[i], row[0]) + "\t" + text.Escape(row[1])
		}
	}
	fmt.Fprintln(table, heading+strings.Join(lines, "\n"))
	return table.Flush()
}

// A forecast is what a change does.
type forecast struct {
	Added        []string    `json:"added"`
	Removed      []string    `json:"removed"`
	Moved        []string    `json:"moved"`
	LinksAdded   [][2]string `json:"links_added"`
	LinksRemoved [][2]string `json:"links_removed"`
	// Addresses are those of the nodes that are added or moved.
	Addresses map[string]string `json:"addresses"`
	Before    prospect          `json:"before"`
	After     prospect          `json:"after"`
	Weakens   []string          `json:"weakens"`
}

// foresee prints the forecast, unless that is left to the JSON report. It is nil if nothing changes.
func foresee(c *cli.Context, before, next *plan.Deployment) (f *forecast, err error) {
	if before.Mesh == next.Mesh {
		return f, nil
	}
	f = &forecast{Added: []string{}, Removed: []string{}, Moved: []string{}, Addresses: map[string]string{}, LinksAdded: linksOnlyIn(next, before), LinksRemoved: linksOnlyIn(before, next)}
	heals := !slices.ContainsFunc(next.Names(), func(name string) bool { return next.Seats[name].Settings.Heal == config.Off })
	for _, name := range next.Roster {
		switch was, now := before.Seats[name], next.Seats[name]; {
		case was.Address == now.Address && was.Host == now.Host:
		case !next.Has(name):
			f.Removed = append(f.Removed, name)
		case !before.Has(name):
			f.Added, f.Addresses[name] = append(f.Added, name), now.Address
		default:
			f.Moved, f.Addresses[name] = append(f.Moved, name), now.Address
		}
	}
	if f.Before, err = prospectOf(c, before.Layout, before.Mesh, heals); err != nil {
		return nil, err
	}
	if f.After = f.Before; before.Mesh.Geometry == next.Mesh.Geometry {
		f.After.History, f.After.MaxValue, f.After.Rate = next.Mesh.History, next.Mesh.MaxValue, next.Mesh.Rate
	} else if f.After, err = prospectOf(c, next.Layout, next.Mesh, heals); err != nil {
		return nil, err
	}
	if !c.Bool("json") {
		err = f.print()
	}
	if f.Weakens = append([]string{}, f.After.Losses(f.Before.Outlook)...); len(f.Weakens) > 0 {
		warn("this change weakens the mesh: " + strings.Join(f.Weakens, "; "))
	}
	if (before.Mesh.Shape == config.ShapeGraph) != (next.Mesh.Shape == config.ShapeGraph) {
		warn("a graph's MQTT topics have a node's name where a lattice's have its row and column: see docs/mqtt.md")
	}
	return f, err
}

func linksOnlyIn(a, b *plan.Deployment) [][2]string {
	links := [][2]string{}
	for _, p := range a.Names() {
		for _, q := range a.Neighbours(p) {
			if p < q && !slices.Contains(b.Neighbours(p), q) {
				links = append(links, [2]string{p, q})
			}
		}
	}
	return links
}

func (f *forecast) print() error {
	placed := func(names []string) (seats []string) {
		for _, name := range names {
			seats = append(seats, name+"@"+f.Addresses[name])
		}
		return seats
	}
	printNodes("Nodes added", placed(f.Added))
	printNodes("Nodes removed", f.Removed)
	printNodes("Nodes moved", placed(f.Moved))
	printNodes("Links added", linkNames(f.LinksAdded))
	printNodes("Links removed", linkNames(f.LinksRemoved))
	return printProspects("\tbefore\tafter\n", f.Before, f.After)
}

func linkNames(links [][2]string) (names []string) {
	for _, link := range links {
		names = append(names, link[0]+"~"+link[1])
	}
	return names
}
