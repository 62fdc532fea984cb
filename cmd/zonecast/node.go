package main

import (
	"fmt"
	"strings"

	systemd "github.com/coreos/go-systemd/v22/daemon"
	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/internal/folder/lock"
	"github.com/zonecast/zonecast/internal/mesh/launch"
)

func nodeCommand() *cli.Command {
	return &cli.Command{
		Name: "node", Category: running, Usage: "run one node in the foreground",
		Description: examples("zonecast node --dir mesh/3-4", "zonecast node --node 3,4 --byzantine forge/victim=1,1+delay/delay=50ms", "zonecast node --dir mesh/3-4 --check"),
		Flags: append(logFlags(), dirFlag(), nodeFlag(), jsonFlag(),
			&cli.StringFlag{Name: "byzantine", Usage: "misbehave by `STRATEGY`: " + strings.Join(byzantine.Strategies(), ", ")},
			&cli.BoolFlag{Name: "check", Usage: "only check the configuration and the key"},
		),
		Action: node,
	}
}

func node(c *cli.Context) error {
	if err := setUpLogging(c); err != nil {
		return err
	}
	m, member, err := openMember(c)
	if err != nil {
		return err
	}
	var plan *byzantine.Plan
	if c.IsSet("byzantine") {
		parsed, err := byzantine.Parse(c.String("byzantine"), m.Names)
		if plan = &parsed; err != nil {
			return usage(err)
		}
	}
	if !c.Bool("check") {
		lock.Dedicate()
		return launch.Run(c.Context, member, plan, func() {
			if _, err := systemd.SdNotify(false, systemd.SdNotifyReady); err != nil {
				warn("cannot tell systemd that the node is ready: " + err.Error())
			}
		})
	}
	loaded, err := member.Folder.Load()
	if err != nil {
		return err
	}
	if c.Bool("json") {
		return printJSON(peerReport{loaded.Node.Name, loaded.Key.Peer.String()})
	}
	view := loaded.Position.View
	fmt.Printf("Node %s is in order, with %s and %s.\n", loaded.Node.Name, counted(len(view.Neighbours), "neighbour"), counted(len(view.MyCtr), "zone"))
	return nil
}
