package main

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode/utf8"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/sensor/feed"
	"github.com/zonecast/zonecast/internal/sensor/senml"
	"github.com/zonecast/zonecast/internal/sensor/serial"
	"github.com/zonecast/zonecast/internal/sensor/table"
)

func readingFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "name", Usage: "publish readings of the sensor `NAME`; with --csv, put it before each column's name"},
		&cli.StringFlag{Name: "unit", Usage: "the readings' `UNIT`, such as Cel; with --csv, of the columns that state none"},
		&cli.StringFlag{Name: "time", Usage: "the readings' `TIME`, such as 2024-03-01T12:00:00Z", DefaultText: "now"},
		&cli.StringFlag{Name: "timezone", Usage: "the `ZONE` of times that state none: Europe/Paris, -08:00 or local", DefaultText: "UTC"},
		&cli.StringFlag{Name: "date-order", Usage: "the `ORDER` of a date such as 01/02/24: dmy, mdy or ymd"},
		&cli.BoolFlag{Name: "stamp", Usage: "give the time now to SenML packs whose times are relative"},
	}
}

func inputFlags() []cli.Flag {
	return []cli.Flag{
		&cli.BoolFlag{Name: "follow", Usage: "wait for the file to grow or be replaced, or for a named pipe's next writer"},
		&cli.BoolFlag{Name: "binary", Usage: "publish lines as they are, even if they do not look like text"},
		&cli.IntFlag{Name: "baud", Usage: "the serial port's speed, such as `9600`", DefaultText: "as it is set"},
		&cli.StringFlag{Name: "framing", Usage: "the serial port's data bits, parity and stop bits, such as `8N1`", DefaultText: "as it is set"},
		&cli.BoolFlag{Name: "keep-first-line", Usage: "for a device that starts to send when its port is opened"},
	}
}

func tableFlags() []cli.Flag {
	return []cli.Flag{
		&cli.StringFlag{Name: "header", Usage: "the `NAMES` of the columns, with commas, of a table that has no header; - leaves one out"},
		&cli.IntFlag{Name: "skip-lines", Usage: "pass over the first `N` lines, of a title that looks like a table"},
		&cli.StringFlag{Name: "time-column", Usage: "the header or number of the `COLUMN` with the time, or none to stamp the rows now"},
		&cli.StringFlag{Name: "decimal", Usage: "the `MARK` in a number such as 1,234: point or comma"},
		&cli.StringFlag{Name: "after", Usage: "leave out the rows up to this `TIME`"},
		&cli.BoolFlag{Name: "skip-bad-rows", Usage: "leave out the rows that cannot be read, with a warning"},
	}
}

// onlyWith refuses the named flags unless one that they go with is given.
func onlyWith(c *cli.Context, needed []string, names ...string) error {
	if at := slices.IndexFunc(names, c.IsSet); at >= 0 && !slices.ContainsFunc(needed, c.IsSet) {
		return usagef("--%s goes with --%s", names[at], strings.Join(needed, " or --"))
	}
	return nil
}

func checkPubFlags(c *cli.Context) error {
	if err := cmp.Or(
		atMostOne(c, "lines", "csv", "file"), atMostOne(c, "lines", "csv", "key"), atMostOne(c, "csv", "time"),
		atMostOne(c, "stamp", "csv"), atMostOne(c, "stamp", "name"), atMostOne(c, "stamp", "key"), atLeast(c, 1, "baud"), atLeast(c, 0, "skip-lines"),
		onlyWith(c, []string{"name", "csv"}, "unit"), onlyWith(c, []string{"name"}, "time"), onlyWith(c, []string{"csv", "time"}, "timezone", "date-order"),
		onlyWith(c, []string{"lines"}, "binary"), onlyWith(c, []string{"lines", "csv"}, "follow", "baud", "framing", "keep-first-line"),
		onlyWith(c, []string{"csv"}, "header", "skip-lines", "time-column", "decimal", "after", "skip-bad-rows"),
	); err != nil {
		return err
	}
	switch fromFile := c.IsSet("lines") || c.IsSet("csv") || c.IsSet("file"); {
	case c.NArg() > 1 || fromFile == (c.NArg() == 1):
		return usagef("pub takes one VALUE (in quotes if it has spaces), or --lines FILE, or --file FILE, or --csv FILE")
	case c.IsSet("key") && c.IsSet("name") && cmp.Or(c.String("time"), "now") == "now":
		return usagef("with --key a reading needs --time, or its retry would be another value")
	case len(c.String("unit")) > senml.MaxUnit || !utf8.ValidString(c.String("unit")):
		return usagef("--unit takes up to %d bytes of UTF-8", senml.MaxUnit)
	case c.IsSet("name"):
		return usage(senml.CheckName(c.String("name")))
	}
	return nil
}

func publicationOf(c *cli.Context) (p publication, err error) {
	if err := checkPubFlags(c); err != nil {
		return p, err
	}
	options := table.Options{
		Header: c.String("header"), TimeColumn: c.String("time-column"), DateOrder: c.String("date-order"), Zone: c.String("timezone"),
		SkipLines: c.Int("skip-lines"), Decimal: c.String("decimal"), Name: c.String("name"), Unit: c.String("unit"),
	}
	reader, err := table.NewReader(options, warn)
	if err != nil {
		return p, usage(err)
	}
	at, err := timeFlag(c, "time", options)
	if err != nil {
		return p, err
	}
	if p.wrap = wrapper(c, at); !c.IsSet("lines") && !c.IsSet("csv") {
		return p, nil
	}
	p.input = &feed.Input{
		Path: c.String("lines") + c.String("csv"), Follow: c.Bool("follow"), Binary: c.Bool("binary"),
		Serial: serial.Settings{Baud: c.Int("baud"), Framing: c.String("framing"), KeepFirstLine: c.Bool("keep-first-line")},
		Warn:   warn, Note: func(note string) { fmt.Fprintln(os.Stderr, text.Escape(note)) },
	}
	if c.IsSet("csv") {
		p.rows = &feed.Rows{Input: p.input, Reader: reader, SkipBad: c.Bool("skip-bad-rows")}
		p.rows.After, err = timeFlag(c, "after", options)
	}
	return p, cmp.Or(err, usage(p.input.Serial.Check()))
}

// timeFlag returns the zero time for a flag that is not given.
func timeFlag(c *cli.Context, name string, options table.Options) (time.Time, error) {
	if !c.IsSet(name) {
		return time.Time{}, nil
	}
	t, err := table.ParseTime(c.String(name), options, warn)
	if err != nil {
		return t, usagef("--%s: %w", name, err)
	}
	return t, nil
}

// wrapper returns what makes a value of the bytes that were read.
func wrapper(c *cli.Context, at time.Time) func([]byte) []byte {
	name, unit := c.String("name"), c.String("unit")
	var stamper senml.Stamper
	switch {
	case name != "":
		return func(value []byte) []byte {
			reading := senml.Measured(name, unit, at, value)
			if at.IsZero() {
				reading.Time = stamper.Next()
			}
			return senml.AppendPack(nil, reading)
		}
	case c.Bool("stamp"):
		return func(value []byte) []byte { return senml.Stamp(bytes.Clone(value), stamper.Next()) }
	}
	advise := sync.OnceFunc(func() {
		warn("a SenML pack has times relative to now, which a later reader cannot place: --stamp fixes them here")
	})
	return func(value []byte) []byte {
		if senml.HasRelativeTime(value) {
			advise()
		}
		return bytes.Clone(value)
	}
}
