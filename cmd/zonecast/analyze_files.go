package main

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/internal/lab/chart"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/zones"
)

func findingFileFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "svg", Usage: "also draw the map into `FILE`"},
		&cli.StringFlag{Name: "graphml", Usage: "also write the network and the findings into `FILE`, for Gephi"},
		&cli.StringFlag{Name: "dot", Usage: "also write them into `FILE`, for Graphviz"},
	}
}

// checkFindingFiles keeps one file from replacing another, or the topology.
func checkFindingFiles(c *cli.Context) error {
	flags := []string{"topology", "positions", "svg", "graphml", "dot"}
	for i, written := range flags[2:] {
		for _, other := range flags[:i+2] {
			if c.IsSet(written) && c.IsSet(other) && sameFile(c.String(written), c.String(other)) {
				return usagef("--%s would overwrite the file of --%s: give it another", written, other)
			}
		}
	}
	return nil
}

func sameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	return a == b || errA == nil && errB == nil && infoA.Mode().IsRegular() && os.SameFile(infoA, infoB)
}

// save writes the files that findingFileFlags ask for.
func (f finding) save(c *cli.Context, layout plan.Layout) error {
	t, places := layout.Topology, layout.Places
	for _, file := range []struct {
		flag  string
		write func(io.Writer) error
	}{
		{"svg", func(w io.Writer) error { return chart.WritePlacedSVG(w, f.title, t, places, f.root, f.markOf) }},
		{"graphml", func(w io.Writer) error { return topofile.WriteGraphML(w, t, places, f.attributes(t)...) }},
		{"dot", func(w io.Writer) error { return topofile.WriteDOT(w, t, places, f.attributes(t)...) }},
	} {
		if !c.IsSet(file.flag) {
			continue
		}
		var contents bytes.Buffer
		if err := file.write(&contents); err != nil {
			return err
		}
		if err := os.WriteFile(c.String(file.flag), contents.Bytes(), 0o644); err != nil {
			return fmt.Errorf("%w: give --%s a file that can be written", err, file.flag)
		}
	}
	return nil
}

// attributes has a flag for each set of the JSON report, under the same name.
func (f finding) attributes(names zones.Names) []topofile.Attribute {
	all := []topofile.Attribute{
		{Name: "state", Kind: topofile.Text, Of: func(n zones.Node) string { return f.markOf(n).Meaning }},
		{Name: "color", Kind: topofile.Text, Of: func(n zones.Node) string { return f.markOf(n).Colour.Hex() }},
	}
	flag := func(name string, members []string) {
		holds := make(map[string]bool, len(members))
		for _, member := range members {
			holds[member] = true
		}
		all = append(all, topofile.Attribute{Name: name, Kind: topofile.Flag, Of: func(n zones.Node) string { return strconv.FormatBool(holds[names.Name(n)]) }})
	}
	r := f.report
	flag("byzantine", r.Byzantine)
	flag("dead", r.Dead)
	flag("fooled", r.Fooled)
	flag("starved", r.Starved)
	flag("unserved", r.Unserved)
	if r.Exposed != nil {
		flag("exposed", r.Exposed)
	}
	if r.Weak != nil {
		flag("unchecked", r.Weak.Unchecked)
		flag("fooling", r.Weak.Fooling)
		flag("cutting", r.Weak.Cutting)
	}
	return all
}
