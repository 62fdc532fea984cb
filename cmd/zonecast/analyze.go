package main

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/lab/chart"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/advice"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// widestMap is the most rows or columns that are worth drawing in a terminal.
const widestMap = 100

func analyzeCommand() *cli.Command {
	return &cli.Command{
		Name: "analyze", Category: knowing, Usage: "show whom some Byzantine and dead nodes can fool or starve, whatever they do",
		Description: examples("zonecast analyze --size 10 --source 1,1 --byzantine 5,5 --byzantine 6,6",
			"zonecast analyze --size 32 --random-byzantine 8 --seed 1 --svg map.svg",
			"zonecast analyze --dir mesh --byzantine barn",
			"zonecast analyze --size 10 --dead 5,5 --dead 5,7 --heal off",
			"zonecast analyze --positions motes.csv --range 80 --worst 2 --receiver gw"),
		Flags: slices.Concat(geometryFlags(), []cli.Flag{
			&cli.StringFlag{Name: "dir", Usage: "take the mesh from this `FOLDER`, and sum up what it guarantees"},
			sourceFlag("the `NODE` whose values are at stake; without it, a summary over all"),
			&cli.StringSliceFlag{Name: "byzantine", Usage: "a Byzantine `NODE`; repeatable"},
			&cli.IntFlag{Name: "random-byzantine", Usage: "make `K` more nodes Byzantine, the same that `up` would"},
			&cli.StringFlag{Name: "strategy", Value: "forge", Hidden: true}, // so that the flags of `up` can be pasted
			seedFlag(),
		}, worstFlags(), deadFlags(), findingFileFlags(), []cli.Flag{jsonFlag()}),
		Action: analyze,
	}
}

type analysisReport struct {
	Source    string   `json:"source,omitempty"`
	Byzantine []string `json:"byzantine"`
	Dead      []string `json:"dead"`
	Fooled    []string `json:"fooled"`
	Starved   []string `json:"starved"`
	Unserved  []string `json:"unserved"`
	// Only in a summary.
	Exposed  []string `json:"exposed,omitzero"`
	Reliable *float64 `json:"reliable,omitempty"`
	*worstReport
	// Only on a graph. Flooding is the share of pairs that the dead leave joined.
	Flooding *float64         `json:"flooding,omitempty"`
	Weak     *advice.Weakness `json:"weak,omitempty"`
	// Only with --dir.
	Outlook *prospect `json:"outlook,omitempty"`
}

// A finding is the analysis of one source, or of all, ready to be shown.
type finding struct {
	title  string
	root   zones.Node
	marks  map[zones.Node]chart.Mark
	words  string
	report analysisReport
}

func analyze(c *cli.Context) error {
	if err := cmp.Or(checkWorst(c), checkFindingFiles(c)); err != nil {
		return err
	}
	layout, parameters, err := analysedMesh(c)
	if err != nil {
		return err
	}
	placement, err := placementOf(c, layout.Topology, nodeset.All(layout.Topology))
	if err != nil {
		return err
	}
	faults, err := faultsOf(c, layout.Topology, placement.Nodes())
	if err != nil {
		return err
	}
	find := analyzeAllSources
	if c.IsSet("source") {
		find = analyzeOneSource
	} else if c.IsSet("worst") {
		find = analyzeWorst
	}
	f, err := find(c, layout, faults)
	if err != nil {
		return err
	}
	if len(faults.Dead) > 0 && faults.Heals == nil {
		f.title += ", heal off"
	}
	if layout.Site.Heals = faults.Heals != nil; len(faults.Dead) > 0 && layout.Geometry.Shape == config.ShapeGraph {
		f.report.Flooding = new(advice.Flooding(layout.Topology, faults.Dead))
		f.words += fmt.Sprintf("\nWith the same nodes dead and no liar, flooding would keep %s of the pairs.", advice.Percent(*f.report.Flooding))
	}
	if f.report.Weak, err = advice.Weaknesses(c.Context, layout.Topology, layout.Site); err != nil {
		return err
	}
	if c.IsSet("dir") {
		o, err := prospectOf(c, layout, parameters, layout.Site.Heals)
		if f.report.Outlook = &o; err != nil {
			return err
		}
	}
	if err := f.save(c, layout); err != nil {
		return err
	}
	if c.Bool("json") {
		return printJSON(f.report)
	}
	return f.print(layout.Lattice())
}

// analysedMesh takes a folder's healing too, unless --heal is typed.
func analysedMesh(c *cli.Context) (layout plan.Layout, parameters config.Mesh, err error) {
	if !c.IsSet("dir") {
		layout, err = layoutOf(c)
		return layout, parameters, err
	}
	for _, flag := range geometryFlags() {
		if name := flag.Names()[0]; c.IsSet(name) {
			return layout, parameters, usagef("--dir takes the mesh from its folder: leave out --%s, or see what that would do with `zonecast apply --dry-run`", name)
		}
	}
	m, err := mesh.Open(c.String("dir"))
	if err != nil {
		return layout, parameters, err
	}
	if layout, err = plan.LayoutOf(m); err == nil && !c.IsSet("heal") && slices.ContainsFunc(m.Members, func(member mesh.Member) bool {
		node, err := config.ReadNode(member.Folder.Settings())
		return err == nil && node.Heal == config.Off
	}) {
		err = c.Set("heal", config.Off.String())
	}
	return layout, m.Parameters, err
}

func analyzeOneSource(c *cli.Context, layout plan.Layout, faults analysis.Faults) (finding, error) {
	t := layout.Topology
	source, err := t.Parse(c.String("source"))
	if err != nil {
		return finding{}, usage(err)
	}
	if slices.Contains(faults.Byzantine, source) {
		return finding{}, usagef("source %s is Byzantine, so nothing is promised about it: choose a correct one", t.Name(source))
	}
	if slices.Contains(faults.Dead, source) {
		return finding{}, usagef("source %s is dead, so it has no values: choose a living one", t.Name(source))
	}
	f := findingOf(t, faults, analysis.New(t).Predict(source, faults))
	f.title, f.root, f.report.Source = fmt.Sprintf("%v, source %s", layout, t.Name(source)), source, t.Name(source)
	f.mark(chart.Mark{Symbol: 'S', Colour: chart.Green, Meaning: "source"}, source)
	f.words = fmt.Sprintf("Fooled: %s\nStarved: %s\nUnserved: %s", text.List(f.report.Fooled), text.List(f.report.Starved), text.List(f.report.Unserved))
	return f, nil
}

func analyzeAllSources(c *cli.Context, layout plan.Layout, faults analysis.Faults) (finding, error) {
	t := layout.Topology
	analyzer := analysis.New(t)
	var finish func()
	analyzer.Progress, finish = showProgress("Sources analysed", t.Nodes()-len(faults.Byzantine)-len(faults.Dead))
	summary, err := analyzer.SummariseFaults(c.Context, faults)
	finish()
	if err != nil {
		return finding{}, cmp.Or(c.Err(), usagef("%v with --source", err))
	}
	f := findingOf(t, faults, summary.Outcome)
	f.title, f.words = fmt.Sprintf("%v, all sources", layout), summary.Describe(t)
	f.report.Exposed, f.report.Reliable = nodeset.Names(t, summary.Exposed), &summary.Reliable
	f.mark(chart.Mark{Symbol: 'X', Colour: chart.Magenta, Meaning: "exposed source"}, summary.Exposed...)
	return f, nil
}

func findingOf(names zones.Names, faults analysis.Faults, o analysis.Outcome) finding {
	f := finding{marks: map[zones.Node]chart.Mark{}, report: analysisReport{
		Byzantine: nodeset.Names(names, faults.Byzantine), Dead: nodeset.Names(names, faults.Dead), Fooled: nodeset.Names(names, o.Fooled),
		Starved: nodeset.Names(names, o.Starved), Unserved: nodeset.Names(names, o.Unserved),
	}}
	f.mark(chart.Mark{Symbol: 'u', Colour: chart.Cyan, Meaning: "otherwise unserved"}, o.Unserved...)
	f.mark(chart.Mark{Symbol: 's', Colour: chart.Blue, Meaning: "starved"}, o.Starved...)
	f.mark(chart.Mark{Symbol: 'F', Colour: chart.Yellow, Meaning: "fooled"}, o.Fooled...)
	f.mark(chart.Mark{Symbol: 'B', Colour: chart.Red, Meaning: "Byzantine"}, faults.Byzantine...)
	f.mark(chart.Mark{Symbol: 'x', Colour: chart.Magenta, Meaning: "dead"}, faults.Dead...)
	return f
}

// mark paints over any earlier mark.
func (f finding) mark(mark chart.Mark, nodes ...zones.Node) {
	for _, n := range nodes {
		f.marks[n] = mark
	}
}

func (f finding) markOf(n zones.Node) chart.Mark {
	return cmp.Or(f.marks[n], chart.Mark{Symbol: '.', Colour: chart.Grey, Meaning: "served"})
}

func (f finding) print(lattice *zones.Lattice) error {
	fmt.Println(f.title)
	if lattice != nil {
		if size := lattice.Size(); max(size.Rows, size.Columns) > widestMap {
			fmt.Printf("(No map above %dx%[1]d: use --svg.)\n", widestMap)
		} else if err := (chart.Map{Lattice: lattice, Mark: f.markOf}).WriteText(os.Stdout, coloured()); err != nil {
			return err
		}
	}
	_, err := fmt.Println(strings.TrimSpace(f.words + "\n" + f.report.Weak.String()))
	if err != nil || f.report.Outlook == nil {
		return err
	}
	return printProspects("", *f.report.Outlook)
}
