package main

import (
	"cmp"
	"fmt"
	"os"

	"github.com/urfave/cli/v2"
)

func latestCommand() *cli.Command {
	return &cli.Command{
		Name: "latest", Category: values, Usage: "print each source's last value",
		Description: examples("zonecast latest --node 5,5", "zonecast latest --node 5,5 --source 1,1 --raw"),
		Flags: []cli.Flag{
			sourceFlag("only this `SOURCE`"), &cli.BoolFlag{Name: "raw", Usage: "print each value's bytes and a newline"},
			timeoutFlag(), dirFlag(), nodeFlag(), jsonFlag(),
		},
		Action: func(c *cli.Context) error {
			m, member, err := openMember(c)
			if err != nil {
				return err
			}
			if err := cmp.Or(atMostOne(c, "raw", "json"), checkSource(c, m)); err != nil {
				return err
			}
			ctx, cancel := withTimeout(c)
			defer cancel()
			latest, err := member.Client().Latest(ctx, c.String("source"))
			if err != nil {
				return explainSilence(c, member, err)
			}
			if len(latest) == 0 {
				fmt.Fprintln(os.Stderr, "No values yet.")
			}
			var lines []byte
			for _, event := range latest {
				lines = formatOf(c)(event, lines)
			}
			_, err = os.Stdout.Write(lines)
			return err
		},
	}
}
