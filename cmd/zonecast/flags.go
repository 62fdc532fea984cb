package main

import (
	"errors"
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/zones"
)

// The categories of --help.
const (
	running = "Running"
	values  = "Values"
	knowing = "Knowing"
)

func examples(lines ...string) string { return "Examples:\n  " + strings.Join(lines, "\n  ") }

func dirFlag() cli.Flag {
	return &cli.StringFlag{Name: "dir", Value: "mesh", EnvVars: []string{"ZONECAST_DIR"}, Usage: "the `FOLDER` of a mesh, or of one node"}
}

func nodeFlag() cli.Flag {
	return &cli.StringFlag{Name: "node", Usage: "the `NODE` in a mesh folder, such as 3,4"}
}

func jsonFlag() cli.Flag { return &cli.BoolFlag{Name: "json", Usage: "print JSON"} }

func seedFlag() cli.Flag {
	return &cli.Uint64Flag{Name: "seed", Value: 1, Usage: "decides all that is random"}
}

func sourceFlag(usage string) cli.Flag { return &cli.StringFlag{Name: "source", Usage: usage} }

// openMember returns the node that --dir and --node pick.
func openMember(c *cli.Context) (*mesh.Mesh, mesh.Member, error) {
	m, err := mesh.Open(c.String("dir"))
	if err != nil {
		return nil, mesh.Member{}, err
	}
	member, err := m.Member(c.String("node"))
	return m, member, usage(err)
}

// openMembers returns the node that --node picks, or else all.
func openMembers(c *cli.Context) (*mesh.Mesh, []mesh.Member, error) {
	if c.IsSet("node") {
		m, member, err := openMember(c)
		return m, []mesh.Member{member}, err
	}
	m, err := mesh.Open(c.String("dir"))
	if err != nil {
		return nil, nil, err
	}
	return m, m.Members, nil
}

// checkSource refuses a --source that has never been in the mesh.
func checkSource(c *cli.Context, m *mesh.Mesh) error {
	if !c.IsSet("source") {
		return nil
	}
	sources, err := m.Roster()
	if err != nil {
		return err
	}
	_, err = sources.Parse(c.String("source"))
	return usage(err)
}

// explain says what to do about a node that is down.
func explain(member mesh.Member, err error) error {
	if errors.Is(err, client.ErrDown) {
		return fmt.Errorf("node %s is not running: start it with `zonecast up` (%w)", member.Name, err)
	}
	return err
}

func atLeast(c *cli.Context, lowest int, names ...string) error {
	for _, name := range names {
		if c.IsSet(name) && c.Int(name) < lowest {
			return usagef("--%s must be at least %d", name, lowest)
		}
	}
	return nil
}

func atMostOne(c *cli.Context, names ...string) error {
	var given []string
	for _, name := range names {
		if c.IsSet(name) {
			given = append(given, "--"+name)
		}
	}
	if len(given) > 1 {
		return usagef("%s do not go together: give one", strings.Join(given, " and "))
	}
	return nil
}

func placementFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringSliceFlag{Name: "byzantine", Usage: "`NODE=STRATEGY`, repeatable; strategies combine as forge+stall: " + strings.Join(byzantine.Strategies(), ", ")},
		&cli.IntFlag{Name: "random-byzantine", Usage: "make `K` more nodes Byzantine, chosen by --seed"},
		&cli.StringFlag{Name: "strategy", Value: "forge", Usage: "what the random Byzantine nodes do"},
		seedFlag(),
	}
}

// placementOf reads placementFlags. Random liars are drawn from the candidates.
func placementOf(c *cli.Context, t zones.Topology, candidates []zones.Node) (byzantine.Placement, error) {
	placement, err := byzantine.Place(t, c.StringSlice("byzantine"))
	if err != nil {
		return nil, usage(err)
	}
	plan, err := byzantine.Parse(c.String("strategy"), t)
	if err == nil {
		err = placement.Scatter(plan, c.Int("random-byzantine"), candidates, c.Uint64("seed"))
	}
	return placement, usage(err)
}
