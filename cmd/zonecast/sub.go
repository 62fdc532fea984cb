package main

import (
	"bufio"
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/input/text"
)

func subCommand() *cli.Command {
	return &cli.Command{
		Name: "sub", Category: values, Usage: "follow the values that a node accepts",
		Description: examples("zonecast sub --node 5,5", "zonecast sub --node 5,5 --source 1,1 --all --count 100 --timeout 10s --raw"),
		Flags: []cli.Flag{
			sourceFlag("follow only this `SOURCE`"),
			&cli.BoolFlag{Name: "all", Usage: "start at the oldest value kept"},
			&cli.Uint64Flag{Name: "from", Usage: "start at `SEQ`", DefaultText: "the next new value"},
			&cli.IntFlag{Name: "count", Usage: "stop after `N` values", DefaultText: "never"},
			&cli.BoolFlag{Name: "raw", Usage: "print each value's bytes and a newline"},
			timeoutFlag(), dirFlag(), nodeFlag(), jsonFlag(),
		},
		Action: sub,
	}
}

func sub(c *cli.Context) error {
	if err := cmp.Or(atMostOne(c, "all", "from"), atMostOne(c, "raw", "json"), atLeast(c, 1, "count", "from")); err != nil {
		return err
	}
	m, member, err := openMember(c)
	if err != nil {
		return err
	}
	if err := checkSource(c, m); err != nil {
		return err
	}
	ctx, cancel := withTimeout(c)
	defer cancel()
	subscription, err := member.Client().Subscribe(ctx, client.Selection{Source: c.String("source"), All: c.Bool("all"), From: c.Uint64("from")})
	if err != nil {
		return explain(member, err)
	}
	defer subscription.Close()

	seen, err := follow(subscription, c.Int("count"), formatOf(c))
	switch stopped := errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded); {
	case stopped && !c.IsSet("count"):
		return nil
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("timed out after %d of %s", seen, counted(c.Int("count"), "value"))
	}
	return err
}

func follow(subscription *client.Subscription, count int, format format) (seen int, err error) {
	out := bufio.NewWriterSize(os.Stdout, 64<<10)
	defer func() { err = cmp.Or(out.Flush(), err) }()
	for event, err := range subscription.Events() {
		if err == nil {
			_, err = out.Write(format(event, out.AvailableBuffer()))
		}
		if err == nil && !subscription.Buffered() {
			err = out.Flush()
		}
		if err != nil {
			return seen, err
		}
		if event.Gap == nil {
			if seen++; seen == count {
				break
			}
		}
	}
	return seen, nil
}

// A format appends an event's line.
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
		warn(describeGap(e))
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
	return fmt.Sprintf("%s gap: #%d to #%d are not to be had", e.Source, e.Gap.From, e.Gap.To)
}
