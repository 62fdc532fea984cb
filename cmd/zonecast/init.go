package main

import (
	"fmt"
	"path/filepath"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/mesh/plan"
)

func initCommand() *cli.Command {
	return &cli.Command{
		Name: "init", Category: running, Usage: "write a mesh folder",
		Description: examples("zonecast init --size 8", "zonecast init --size 16 --hosts hosts.txt", "zonecast init --topology field.txt"),
		Flags:       append(initFlags(), dirFlag(), jsonFlag()),
		Action: func(c *cli.Context) error {
			spec, err := specOf(c)
			if err != nil {
				return err
			}
			made, err := initMesh(c, spec)
			if err != nil || !c.Bool("json") {
				return err
			}
			return printJSON(made)
		},
	}
}

func initFlags() []cli.Flag {
	return slices.Concat(geometryFlags(), tuningFlags(), []cli.Flag{
		&cli.StringFlag{Name: "hosts", Usage: "spread the nodes over the machines in `FILE`, one a line"},
		&cli.BoolFlag{Name: "scatter", Usage: "keep each host's nodes apart, not in a block"},
		&cli.StringFlag{Name: "peers", Usage: "make no keys, but take each node's peer id from `FILE`"},
		&cli.IntFlag{Name: "port", Usage: "the first of each host's ports", DefaultText: "free ones, or 7400 with --hosts"},
		&cli.IntFlag{Name: "api-port", Usage: "also serve the API over TCP, with a token, from this port up", DefaultText: "off"},
		&cli.IntFlag{Name: "metrics-port", Usage: "serve /metrics and /healthz from this port up", DefaultText: "off"},
	})
}

func tuningFlags() []cli.Flag {
	return []cli.Flag{
		&cli.IntFlag{Name: "history", Usage: "keep `N` values of each source", DefaultText: "what fits 16 GiB, from 1024 to 65536"},
		&cli.IntFlag{Name: "max-value", Usage: "the largest value, in `BYTES`, up to 65536", DefaultText: "4096"},
		&cli.IntFlag{Name: "rate", Usage: "let each source publish `N` values a second", DefaultText: "2000"},
	}
}

func tuningOf(c *cli.Context) (plan.Tuning, error) {
	t := plan.Tuning{History: c.Int("history"), MaxValue: c.Int("max-value"), Rate: c.Int("rate")}
	return t, atLeast(c, 1, "history", "max-value", "rate")
}

func specOf(c *cli.Context) (spec plan.Spec, err error) {
	spec = plan.Spec{
		HostsFile: c.String("hosts"), Scatter: c.Bool("scatter"), PeersFile: c.String("peers"),
		Port: c.Int("port"), APIPort: c.Int("api-port"), MetricsPort: c.Int("metrics-port"),
	}
	if spec.Layout, err = layoutOf(c); err != nil {
		return spec, err
	}
	spec.Tuning, err = tuningOf(c)
	return spec, err
}

type initReport struct {
	Dir       string   `json:"dir"`
	Mesh      string   `json:"mesh"`
	Nodes     int      `json:"nodes"`
	Hosts     []string `json:"hosts,omitempty"`
	History   int      `json:"history"`
	MaxDisk   int64    `json:"max_disk_bytes"`
	MaxPinned int64    `json:"max_pinned_bytes"`
	Uncovered []string `json:"uncovered,omitempty"`
}

func initMesh(c *cli.Context, spec plan.Spec) (initReport, error) {
	blueprint, err := plan.Draw(spec)
	if err != nil {
		return initReport{}, usage(err)
	}
	m, err := blueprint.Build(c.String("dir"))
	if err != nil {
		return initReport{}, err
	}
	p := m.Parameters
	report := initReport{m.Dir, p.ID, len(m.Members), blueprint.HostFolders(), p.History, blueprint.MaxDisk, blueprint.MaxPinned, spec.Uncovered()}
	if !c.Bool("json") {
		fmt.Printf("Wrote %s to %s: %v.\n", counted(report.Nodes, "node"), m.Dir, spec.Layout)
		fmt.Printf("Each source may publish %d values a second, of up to %d bytes, and its last %d are kept.\n", p.Rate, p.MaxValue, p.History)
		fmt.Printf("At worst a node uses %s of disk, and a hostile neighbour pins %s of its memory.\n", byteSize(report.MaxDisk), byteSize(report.MaxPinned))
		for _, host := range report.Hosts {
			fmt.Printf("Copy %s to its host, and run `zonecast up --dir` on it there.\n", filepath.Join(m.Dir, host))
		}
	}
	return report, nil
}
