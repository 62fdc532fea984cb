package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/urfave/cli/v2"
)

// testbedCommand is for scripts/testbed.yml and for a controller's SSH, and not for people.
func testbedCommand() *cli.Command {
	actions := map[string]cli.ActionFunc{
		"pack": packFolder, "deployed": recordDeployed, "routes": recordRoutes, "nodes": listNodes,
		"serve": serveSite, "install": installDelivery, "evicted": listEvicted, "check": awaitLinks,
	}
	names := strings.Join(slices.Sorted(maps.Keys(actions)), "|")
	return &cli.Command{
		Name: "testbed", Hidden: true, Usage: "do one step for the playbook, or for a controller", ArgsUsage: names,
		Description: examples("zonecast testbed pack --dir mesh/pi4 | ssh pi4 ./zonecast testbed install"),
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "binary", Usage: "for install, the `FILE` that the nodes run, if it is not this one"},
			&cli.BoolFlag{Name: "dry-run", Usage: "have install change nothing"},
			&cli.StringFlag{Name: "delivery", Usage: "for deployed, the `SHA256` of the line that the host has installed"},
			&cli.DurationFlag{Name: "wait", Usage: "how long check waits for the links"},
			dirFlag(),
		},
		Action: func(c *cli.Context) error {
			if action := actions[c.Args().First()]; c.NArg() == 1 && action != nil {
				return action(c)
			}
			return usagef("testbed takes one of %s", names)
		},
	}
}

type changeReport struct {
	Changed bool `json:"changed"`
	// Become is the user that sudo has made this one.
	Become string `json:"become,omitempty"`
}

func readJSON[Input any](what string) (input Input, err error) {
	if err = json.NewDecoder(os.Stdin).Decode(&input); err != nil {
		err = fmt.Errorf("standard input is not %s: %w", what, err)
	}
	return input, err
}
