package main

import (
	"fmt"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/launch"
)

func epochCommand() *cli.Command {
	return &cli.Command{
		Name: "epoch", Category: running, Usage: "print the epoch, or raise it to start afresh once liars are gone",
		Description: examples("zonecast down && zonecast epoch --set 2 && zonecast up"),
		Flags:       []cli.Flag{&cli.Uint64Flag{Name: "set", Usage: "raise every node in the folder to `EPOCH`; old values stay on disk"}, dirFlag(), jsonFlag()},
		Action: func(c *cli.Context) error {
			if c.IsSet("set") {
				release, err := lockSettled(c)
				if err != nil {
					return err
				}
				defer release()
			}
			m, err := mesh.Open(c.String("dir"))
			if err == nil && c.IsSet("set") {
				err = launch.RaiseEpoch(m, c.Uint64("set"))
			}
			if err != nil {
				return err
			}
			if c.Bool("json") {
				return printJSON(map[string]uint64{"epoch": m.Parameters.Epoch})
			}
			fmt.Println(m.Parameters.Epoch)
			return nil
		},
	}
}
