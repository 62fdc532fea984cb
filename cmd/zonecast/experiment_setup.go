package main

import (
	"cmp"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime/debug"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/input/hostfile"
	"github.com/zonecast/zonecast/internal/lab/experiment/design"
	"github.com/zonecast/zonecast/internal/lab/experiment/host"
	"github.com/zonecast/zonecast/internal/mesh/plan"
)

// initSettings reads an experiment's mesh with init's own flags, so that the two
// can never differ.
func initSettings(c *cli.Context) (init design.Init) {
	for _, f := range initFlags() {
		init.Flags = append(init.Flags, f.Names()[0])
	}
	init.Spec = func(arguments []string) (plan.Spec, error) {
		set := flag.NewFlagSet("init", flag.ContinueOnError)
		set.SetOutput(io.Discard)
		for _, f := range initFlags() {
			if err := f.Apply(set); err != nil {
				return plan.Spec{}, err
			}
		}
		for _, argument := range arguments {
			if name, value, _ := strings.Cut(argument[len("--"):], "="); set.Set(name, value) != nil {
				return plan.Spec{}, fmt.Errorf("%s cannot be %.60q: see `zonecast help init`", name, value)
			}
		}
		own := cli.NewContext(c.App, set, nil)
		own.Context = c.Context
		return specOf(own)
	}
	return init
}

func routesOf(c *cli.Context, d *design.Design) ([]host.Route, error) {
	self, err := os.Executable()
	if err := cmp.Or(err, atMostOne(c, "local", "hosts")); err != nil {
		return nil, err
	}
	path, format := d.Hosts, cmp.Or(c.String("hosts-format"), d.HostsFormat)
	if c.IsSet("hosts") {
		path, format = c.String("hosts"), c.String("hosts-format")
	}
	switch {
	case c.Bool("local"):
	case path != "":
		list, err := hostfile.Read(path, format)
		remark(list.Notes, list.Warnings)
		var routes []host.Route
		for _, h := range list.Hosts {
			routes = append(routes, host.SSH(h, cmp.Or(c.String("remote-binary"), self), cmp.Or(c.String("remote-binary"), "zonecast")))
		}
		return routes, usage(err)
	case host.InSlurm():
		return host.Slurm(c.Context, cmp.Or(c.String("remote-binary"), self))
	}
	return []host.Route{host.Local(self)}, nil
}

func buildName() string {
	if build, ok := debug.ReadBuildInfo(); ok {
		return cmp.Or(version, build.Main.Version)
	}
	return version
}
