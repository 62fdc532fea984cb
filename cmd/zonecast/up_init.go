package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/launch"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/zones"
)

// initOrMatch writes a new folder only once all of the command line is known
// to be good. An old one must be what the command line describes.
func initOrMatch(c *cli.Context) error {
	if mesh.Exists(c.String("dir")) {
		return matchExisting(c)
	}
	spec, err := specOf(c)
	if err != nil {
		return err
	}
	if err := launch.CheckCapacity(spec.Topology.Nodes()); err != nil {
		return err
	}
	if _, err := placementOf(c, spec.Topology, nodeset.All(spec.Topology)); err != nil {
		return err
	}
	if c.IsSet("node") {
		if _, err := spec.Topology.Parse(c.String("node")); err != nil {
			return usage(err)
		}
	}
	_, err = initMesh(c, spec)
	return err
}

func matchExisting(c *cli.Context) error {
	m, err := mesh.Open(c.String("dir"))
	if err != nil {
		return err
	}
	p := m.Parameters
	size, _ := zones.ParseSize(c.String("size"))
	same := map[string]bool{
		"size": size.String() == p.Size, "grid": c.Bool("grid") == (p.Shape == config.ShapeGrid),
		"order": c.Int("order") == p.Order, "zones": c.String("zones") == p.Zones, "protocol": c.String("protocol") == p.Protocol,
		"history": c.Int("history") == p.History, "max-value": c.Int("max-value") == p.MaxValue, "rate": c.Int("rate") == p.Rate,
	}
	if c.IsSet("topology") {
		layout, err := plan.GraphLayout(c.String("topology"), p.Protocol, c.Int("order"))
		if err != nil {
			return usage(err)
		}
		same["topology"], same["order"] = layout.Geometry == p.Geometry, true
	}
	for _, flag := range initFlags() {
		name := flag.Names()[0]
		if matches, compared := same[name]; c.IsSet(name) && !compared {
			warn(fmt.Sprintf("--%s has no effect, as %s is already written", name, m.Dir))
		} else if c.IsSet(name) && !matches {
			return usagef("%s already holds a mesh with another --%s: leave that flag out, or give another --dir", m.Dir, name)
		}
	}
	return nil
}
