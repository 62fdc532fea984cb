package main

import (
	"errors"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/mesh/change"
	"github.com/zonecast/zonecast/internal/mesh/launch"
	"github.com/zonecast/zonecast/internal/mesh/plan"
)

func applyCommand() *cli.Command {
	return &cli.Command{
		Name: "apply", Category: running, Usage: "move a mesh to another network, hosts, zones or limits, and keep its readings",
		Description: "What is not typed stays as it is. With no flag, it finishes a change that is half done.\n\n" +
			examples("zonecast apply --topology site.txt --dry-run", "zonecast apply --topology site.txt --hosts hosts.txt", "zonecast apply --zones pairs --history 100000"),
		Flags: slices.Concat(revisableFlags(), repairFlags(), []cli.Flag{dirFlag(), jsonFlag()}),
		Action: func(c *cli.Context) error {
			return changeMesh(c, func(controller change.Controller, shown *rolloutReport) (*change.Report, error) {
				wanted, err := describedBy(c, revisableFlags())
				if err != nil {
					return nil, err
				}
				controller.Foresee = func(before, next *plan.Deployment) (err error) {
					shown.Forecast, err = foresee(c, before, next)
					return err
				}
				return controller.Apply(c.Context, wanted)
			})
		},
	}
}

// revisableFlags are those of init that all nodes must agree on, or that say where they run.
func revisableFlags() []cli.Flag {
	flags := slices.Concat(geometryFlags(), tuningFlags())
	for _, flag := range flags {
		const kept = "as it is"
		switch f := flag.(type) {
		case *cli.StringFlag:
			if f.Value != "" {
				f.DefaultText = kept
			}
		case *cli.IntFlag:
			if f.Name != "withstand" {
				f.DefaultText = kept
			}
		}
	}
	return append(flags, hostFlags()...)
}

func repairFlags() []cli.Flag {
	return []cli.Flag{
		&cli.BoolFlag{Name: "dry-run", Usage: "only say what would change"},
		&cli.StringSliceFlag{Name: "trust", Usage: "let the record of this `SOURCE` win, though most holders contradict it; repeatable, or * for all"},
		&cli.BoolFlag{Name: "force", Usage: "go on though a source is off, or values would be lost"},
	}
}

func repairCommand() *cli.Command {
	return &cli.Command{
		Name: "repair", Category: running, Usage: "have every node set aside what its sources never published",
		Description: examples("zonecast evict --node 5,5 && zonecast repair", "zonecast repair --dry-run", "zonecast repair --trust 1,1"),
		Flags:       append(repairFlags(), dirFlag(), jsonFlag()),
		Action: func(c *cli.Context) error {
			return changeMesh(c, func(controller change.Controller, _ *rolloutReport) (*change.Report, error) {
				return controller.Repair(c.Context)
			})
		},
	}
}

func replaceCommand() *cli.Command {
	return &cli.Command{
		Name: "replace", Category: running, Usage: "give a node's place to a new box, with a new key or address",
		Description: examples("zonecast replace --node barn", "zonecast replace --node barn --address 192.0.2.9:7400 --keep-key"),
		Flags: []cli.Flag{
			dirFlag(), nodeFlag(), jsonFlag(),
			&cli.StringFlag{Name: "address", Usage: "where its neighbours find it, as `HOST:PORT`", DefaultText: "as it is"},
			&cli.BoolFlag{Name: "keep-key", Usage: "make no new key; the old box must never come back"},
			&cli.BoolFlag{Name: "force", Usage: "go on though its store cannot be moved"},
		},
		Action: func(c *cli.Context) error {
			if !c.IsSet("node") {
				return usagef("say whom to replace, as in --node 3,4")
			} else if c.IsSet("address") && c.String("address") == "" {
				return usagef("--address is empty: write host:port")
			}
			return changeMesh(c, func(controller change.Controller, _ *rolloutReport) (*change.Report, error) {
				return controller.Replace(c.Context, c.String("node"), c.String("address"), c.Bool("keep-key"))
			})
		},
	}
}

// changeMesh runs where the nodes that it starts outlive the terminal.
func changeMesh(c *cli.Context, do func(change.Controller, *rolloutReport) (*change.Report, error)) error {
	if !launch.Detached() && !c.Bool("dry-run") {
		return detach(c)
	}
	launch.FollowParent()
	executable, err := os.Executable()
	if err != nil {
		return err
	}
	release, err := lockFolder(c)
	if err != nil {
		return err
	}
	defer release()
	var shown rolloutReport
	shown.Report, err = do(change.Controller{
		Dir: c.String("dir"), Executable: executable, Observer: observer(),
		DryRun: c.Bool("dry-run"), Force: c.Bool("force"), Trust: c.StringSlice("trust"),
	}, &shown)
	if _, mistaken := errors.AsType[change.Mistake](err); mistaken {
		return usage(err)
	} else if err != nil {
		return err
	}
	return shown.finish(c)
}
