package main

import (
	"cmp"
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/wire"
)

// version is set by scripts/release. Other builds take Go's own stamp.
var version string

func versionCommand() *cli.Command {
	return &cli.Command{
		Name: "version", Usage: "print the version", Flags: []cli.Flag{jsonFlag()},
		Description: examples("zonecast version"),
		Action: func(c *cli.Context) error {
			name := version
			if build, ok := debug.ReadBuildInfo(); ok {
				name = cmp.Or(name, build.Main.Version)
			}
			if c.Bool("json") {
				return printJSON(map[string]string{"version": name, "wire": wire.ProtocolID, "go": runtime.Version()})
			}
			fmt.Printf("zonecast %s (wire %s, %s, %s/%s)\n", name, wire.ProtocolID, runtime.Version(), runtime.GOOS, runtime.GOARCH)
			return nil
		},
	}
}
