package main

import "github.com/urfave/cli/v2"

func valueCommands() []*cli.Command {
	return []*cli.Command{pubCommand(), subCommand(), latestCommand(), readingsCommand(), mqttCommand()}
}
