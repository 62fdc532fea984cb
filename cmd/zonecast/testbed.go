package main

import (
	"os"
	"os/signal"
	"syscall"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/mesh/launch"
	"github.com/zonecast/zonecast/internal/mesh/site"
)

// testbedCommand is for scripts/testbed.yml and for a controller's SSH, and not for people.
func testbedCommand() *cli.Command {
	return &cli.Command{
		Name: "testbed", Hidden: true, Usage: "do one step for the playbook, or for a controller", ArgsUsage: "serve",
		Description: examples("zonecast testbed serve --dir mesh"),
		Flags:       []cli.Flag{dirFlag()},
		Action: func(c *cli.Context) error {
			if c.NArg() != 1 || c.Args().First() != "serve" {
				return usagef("testbed takes serve")
			}
			return serveSite(c)
		},
	}
}

// serveSite ends with its input, so a lost connection lets it finish the step that it is in.
func serveSite(c *cli.Context) error {
	outliveConnection()
	if !launch.Detached() {
		return detach(c)
	}
	s, release, err := lockSite(c)
	if err != nil {
		return err
	}
	defer release()
	return s.Serve(c.Context, os.Stdin, os.Stdout)
}

func outliveConnection() {
	signal.Ignore(syscall.SIGHUP)
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE) // nodes would inherit an Ignore
}

func lockSite(c *cli.Context) (s *site.Site, release func(), err error) {
	s = &site.Site{Dir: c.String("dir"), Deployed: true}
	if s.Executable, err = os.Executable(); err != nil {
		return nil, nil, err
	}
	release, err = lockFolder(c)
	return s, release, err
}
