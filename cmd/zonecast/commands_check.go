package main

import "github.com/urfave/cli/v2"

func checkCommands() []*cli.Command {
	return []*cli.Command{auditCommand(), watchCommand(), suspectsCommand(), evictCommand(), readmitCommand()}
}
