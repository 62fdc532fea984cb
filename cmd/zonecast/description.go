package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/mesh/plan"
)

// descriptionOf reads initFlags.
func descriptionOf(c *cli.Context) (plan.Description, error) { return describedBy(c, initFlags()) }

// geometryOf is for a command that writes no mesh, whose --heal is not init's.
func geometryOf(c *cli.Context) (plan.Description, error) {
	return describedBy(c, slices.Concat(geometryFlags(), tuningFlags()))
}

func describedBy(c *cli.Context, flags []cli.Flag) (d plan.Description, err error) {
	for _, flag := range flags {
		if name := flag.Names()[0]; c.IsSet(name) && err == nil {
			err = d.Set(name, c.String(name))
		}
	}
	return d, usage(err)
}

func layoutOf(c *cli.Context) (plan.Layout, error) {
	d, err := geometryOf(c)
	if err != nil {
		return plan.Layout{}, err
	}
	layout, err := d.Layout(c.Context, observer())
	return layout, misdescribed(err)
}

func specOf(c *cli.Context) (plan.Spec, error) {
	d, err := descriptionOf(c)
	if err != nil {
		return plan.Spec{}, err
	}
	spec, err := d.Spec(c.Context, observer())
	return spec, misdescribed(err)
}

// misdescribed blames the command line for any error of a description but an interruption.
func misdescribed(err error) error {
	if errors.Is(err, context.Canceled) {
		return err
	}
	return usage(err)
}

// observer prints on standard error, apart from the command's results.
func observer() plan.Observer {
	return plan.Observer{Note: note, Warn: warn, Progress: barOrLines, Searched: printSearch, Busy: func(what string) func() {
		_, finish := showProgress(what, 0)
		return finish
	}}
}

func note(line string) { fmt.Fprintln(os.Stderr, text.Escape(line)) }

// remark says what was made of a file.
func remark(notes, warnings []string) {
	for _, line := range notes {
		note(line)
	}
	for _, warning := range warnings {
		warn(warning)
	}
}
