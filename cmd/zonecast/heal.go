package main

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/launch"
)

// maxNamed is the most nodes that a line lists by name.
const maxNamed = 8

func healCommand() *cli.Command {
	return &cli.Command{
		Name: "heal", Category: running, Usage: "print whether borders go round dead nodes, or turn that on or off",
		Description: examples("zonecast heal", "zonecast heal --set 5s && zonecast down && zonecast up", "zonecast heal --set off --node 3,4"),
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "set", Usage: "heal round a link that has been down for this `TIME`, or off; from each node's next start"},
			dirFlag(), nodeFlag(), jsonFlag(),
		},
		Action: heal,
	}
}

func heal(c *cli.Context) error {
	m, members, err := openMembers(c)
	if err == nil && c.IsSet("set") {
		err = setHealing(m, members, c.String("set"))
	}
	if err != nil {
		return err
	}
	byNode, byWait := map[string]config.Wait{}, map[config.Wait][]string{}
	for _, member := range members {
		node, err := config.ReadNode(member.Folder.Settings())
		if err != nil {
			return err
		}
		byNode[member.Name], byWait[node.Heal] = node.Heal, append(byWait[node.Heal], member.Name)
	}
	if c.Bool("json") {
		return printJSON(map[string]map[string]config.Wait{"heal": byNode})
	}
	for _, wait := range slices.Sorted(maps.Keys(byWait)) {
		nodes := counted(len(byWait[wait]), "node")
		if len(byWait[wait]) <= maxNamed {
			nodes = strings.Join(byWait[wait], " ")
		}
		fmt.Printf("heal is %v at %s\n", wait, nodes)
	}
	return nil
}

func setHealing(m *mesh.Mesh, members []mesh.Member, setting string) error {
	wait, err := config.ParseWait(setting)
	if err != nil {
		return usagef("--set: %v", err)
	}
	changed, err := launch.SetHealing(m, members, wait)
	if err != nil {
		return err
	}
	if len(changed) > 0 && wait != config.Off && m.Parameters.Protocol == config.ProtocolZones {
		warn("a border that goes round dead nodes is longer, and so likelier to hold a second liar: see docs/healing.md")
	}
	running := slices.DeleteFunc(changed, func(member mesh.Member) bool {
		_, runs := member.Process()
		return !runs
	})
	if len(running) > 0 {
		warn(fmt.Sprintf("the old setting holds at %s until a restart, which may be one node at a time", counted(len(running), "running node")))
	}
	return nil
}
