package main

import (
	"fmt"
	"os"
	"sync"

	"github.com/urfave/cli/v2"
	"golang.org/x/term"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/input/text"
	"github.com/zonecast/zonecast/internal/sensor/export"
	"github.com/zonecast/zonecast/internal/sensor/latest"
	"github.com/zonecast/zonecast/internal/sensor/senml"
	"github.com/zonecast/zonecast/protocol"
)

// A format appends an event's lines.
type format func(client.Event, []byte) []byte

func formatOf(c *cli.Context) format {
	switch {
	case c.Bool("json"):
		return func(e client.Event, b []byte) []byte { return append(e.AppendJSON(b), '\n') }
	case c.Bool("raw"):
		return raw
	}
	return forPeople
}

func raw(e client.Event, b []byte) []byte {
	if e.Gap != nil {
		if !e.Gap.Empty() {
			warn(describeGap(e))
		}
		return b
	}
	return append(append(b, e.Value...), '\n')
}

func forPeople(e client.Event, b []byte) []byte {
	if e.Gap != nil {
		return fmt.Appendln(b, describeGap(e))
	}
	return fmt.Appendf(b, "%s #%d  %s\n", e.Source, e.Seq, text.Escape(string(e.Value)))
}

func describeGap(e client.Event) string {
	switch g := e.Gap; {
	case g.Empty():
		return fmt.Sprintf("%s leaps from #%d to #%d, as it had lost count: no value is missing", e.Source, g.From, g.To+1)
	case g.Leap && g.AtMost >= protocol.BlindMargin/2:
		return fmt.Sprintf("%s gap: it had lost count, and leaps from #%d to #%d: there may have been values between", e.Source, g.From, g.To+1)
	case g.Leap:
		return fmt.Sprintf("%s gap: it had lost count, and leaps to #%d: #%d to #%d may have been values, and are not to be had", e.Source, g.To+1, g.From, g.From+g.AtMost-1)
	}
	return fmt.Sprintf("%s gap: #%d to #%d are not to be had", e.Source, e.Gap.From, e.Gap.To)
}

func checkFormat(c *cli.Context) error {
	if name := c.String("format"); c.IsSet("format") && name != "csv" && name != "influx" {
		return usagef("--format is csv or influx, not %q", name)
	}
	return onlyWith(c, []string{"format"}, "stamp")
}

// readingsFormat returns the header and the format that --format names.
func readingsFormat(c *cli.Context, backlog latest.Backlog) (header []byte, _ format) {
	write, untimed := export.CSV, func() {}
	if c.String("format") == "influx" {
		write, untimed = export.Influx, sync.OnceFunc(func() {
			warn("some readings have no time, and of those that it is sent together InfluxDB keeps one for each sensor: publish with --name, or give --stamp here")
		})
	} else if !resumesFile(c) {
		header = []byte(export.CSVHeader)
	}
	var (
		readings          []senml.Reading
		stamper           senml.Stamper
		stamp, onTerminal = c.Bool("stamp"), term.IsTerminal(int(os.Stdout.Fd()))
	)
	return header, func(e client.Event, b []byte) []byte {
		if e.Gap != nil {
			return raw(e, b)
		}
		arrived := backlog.Arrived(e)
		if stamp {
			arrived = stamper.Next()
		}
		readings = senml.Parse(readings[:0], e.Value, arrived)
		for _, r := range readings {
			if r.Time.IsZero() && stamp {
				r.Time = arrived
			} else if r.Time.IsZero() {
				untimed()
			}
			if onTerminal {
				r.Value, r.Unit = text.Escape(r.Value), text.Escape(r.Unit)
			}
			b = write(b, e.Source, e.Seq, r)
		}
		return b
	}
}

// resumesFile reports whether the output carries on that of an earlier run, in the same file.
func resumesFile(c *cli.Context) bool {
	info, err := os.Stdout.Stat()
	return (c.IsSet("cursor") || c.IsSet("from")) && err == nil && info.Mode().IsRegular() && info.Size() > 0
}
