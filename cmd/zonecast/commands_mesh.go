package main

import "github.com/urfave/cli/v2"

func meshCommands() []*cli.Command {
	return []*cli.Command{demoCommand(), initCommand(), upCommand(), downCommand(), statusCommand(), nodeCommand(), keyCommand(), epochCommand(), healCommand(), resumeCommand()}
}
