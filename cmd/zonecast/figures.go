package main

import (
	"fmt"
	"strings"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/lab/figures"
	"github.com/zonecast/zonecast/zones"
)

func figuresCommand() *cli.Command {
	return &cli.Command{
		Name: "figures", Category: knowing, Usage: "redraw the paper's plots, with the exact curves and those of healing, as SVG and CSV",
		Description: examples("zonecast figures --out figures", "zonecast figures --out figures --size 32 --trials 5000"),
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "out", Value: "figures", Usage: "the `FOLDER` to write into"},
			&cli.StringFlag{Name: "size", Value: "100", Usage: "rows and columns, as 8 or 8x12"},
			&cli.IntFlag{Name: "trials", Value: 250, Usage: "the number `N` of random placements behind each point"},
			seedFlag(),
			jsonFlag(),
		},
		Action: drawFigures,
	}
}

func drawFigures(c *cli.Context) error {
	size, err := zones.ParseSize(c.String("size"))
	if err != nil {
		return usage(err)
	}
	plan, err := figures.NewFigures(size, c.Int("trials"), c.Uint64("seed"))
	if err != nil {
		return usage(err)
	}
	advance, finish := countingBar("curves", plan.Curves())
	files, err := plan.Write(c.Context, c.String("out"), advance)
	finish()
	if err != nil {
		return err
	}
	if c.Bool("json") {
		return printJSON(map[string][]string{"files": files})
	}
	_, err = fmt.Println(strings.Join(files, "\n"))
	return err
}
