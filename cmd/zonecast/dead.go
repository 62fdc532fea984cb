package main

import (
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// deadFlags are for the commands that study a mesh without running it.
func deadFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringSliceFlag{Name: "dead", Usage: "a `NODE` that is dead, and already healed round; repeatable"},
		healsFlag(),
	}
}

func healsFlag() cli.Flag {
	return &cli.StringFlag{Name: "heal", Value: "on", Usage: "on, or off for borders that do not walk round the dead"}
}

// healsOf reads healsFlag. A wait counts as on, so that the flags of `up` can be pasted.
func healsOf(c *cli.Context) (bool, error) {
	heal := c.String("heal")
	if wait, err := time.ParseDuration(heal); heal != "on" && heal != "off" && (err != nil || wait <= 0) {
		return false, usagef("--heal %q is neither on nor off: give one of those", heal)
	}
	return heal != "off", nil
}

// faultsOf reads deadFlags, for a mesh with the given liars.
func faultsOf(c *cli.Context, t zones.Names, liars []zones.Node) (analysis.Faults, error) {
	dead, err := nodeset.Parse(t, c.StringSlice("dead"))
	if err != nil {
		return analysis.Faults{}, usage(err)
	}
	if both := slices.IndexFunc(liars, func(n zones.Node) bool { return nodeset.Has(dead, n) }); both >= 0 {
		return analysis.Faults{}, usagef("%s cannot be both dead and Byzantine: name it once, or try another --seed if it was drawn at random", t.Name(liars[both]))
	}
	f := analysis.Faults{Byzantine: liars, Dead: dead}
	heals, err := healsOf(c)
	if heals {
		f.Heals = analysis.Everywhere
	}
	return f, err
}
