package main

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"time"

	"github.com/urfave/cli/v2"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/sensor/feed"
)

func pubCommand() *cli.Command {
	return &cli.Command{
		Name: "pub", Category: values, Usage: "publish values, and return once they are on disk", ArgsUsage: "[VALUE]",
		Description: examples("zonecast pub --node 1,1 -4.5", "sensor | zonecast pub --node 1,1 --lines -", "zonecast pub --node 1,1 --file photo.jpg --key shot-17"),
		Flags: []cli.Flag{
			&cli.StringFlag{Name: "lines", Usage: "publish each line of `FILE` as it arrives; - is standard input"},
			&cli.StringFlag{Name: "file", Usage: "publish the exact bytes of `FILE` as one value"},
			&cli.StringFlag{Name: "key", Usage: "make a retry safe: the same `KEY` and value are published once"},
			timeoutFlag(), dirFlag(), nodeFlag(), jsonFlag(),
		},
		Action: pub,
	}
}

func timeoutFlag() cli.Flag {
	return &cli.DurationFlag{Name: "timeout", Usage: "give up after this long, such as 10s", DefaultText: "never"}
}

func withTimeout(c *cli.Context) (context.Context, context.CancelFunc) {
	if c.Duration("timeout") == 0 {
		return context.WithCancel(c.Context)
	}
	return context.WithTimeout(c.Context, c.Duration("timeout"))
}

func pub(c *cli.Context) error {
	if err := cmp.Or(atMostOne(c, "lines", "file"), atMostOne(c, "lines", "key")); err != nil {
		return err
	}
	if fromFile := c.IsSet("lines") || c.IsSet("file"); c.NArg() > 1 || fromFile == (c.NArg() == 1) {
		return usagef("pub takes one VALUE (in quotes if it has spaces), or --lines FILE, or --file FILE")
	}
	_, member, err := openMember(c)
	if err != nil {
		return err
	}
	ctx, cancel := withTimeout(c)
	defer cancel()
	node := member.Client()
	status, err := node.Status(ctx)
	if err != nil {
		return explain(member, err)
	}
	go explainDelay(ctx, node)

	publish := publishOne
	if c.IsSet("lines") {
		publish = publishLines
	}
	total, err := publish(ctx, c, node, status)
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return fmt.Errorf("timed out with %s acknowledged: see `zonecast status --node %s`", counted(total.Count, "value"), member.Name)
	case err != nil && c.IsSet("lines"):
		return fmt.Errorf("%w; %s published before that", explain(member, err), counted(total.Count, "value"))
	case err != nil:
		return explain(member, err)
	case c.Bool("json") && c.IsSet("lines"):
		return printJSON(total)
	case c.Bool("json"):
		return printJSON(total.Receipt)
	case total.Count == 0:
		fmt.Println("Published nothing: there were no lines.")
	case total.Count == 1:
		fmt.Printf("Published %s #%d.\n", total.Source, total.First)
	default:
		fmt.Printf("Published %d values, %s #%d to #%d.\n", total.Count, total.Source, total.First, total.Last)
	}
	return nil
}

func publishLines(ctx context.Context, c *cli.Context, node *client.Client, status client.Status) (feed.Total, error) {
	input, err := openInput(c.String("lines"))
	if err != nil {
		return feed.Total{}, err
	}
	defer input.Close()
	return feed.Lines(ctx, node, status, input, warn)
}

func publishOne(ctx context.Context, c *cli.Context, node *client.Client, status client.Status) (total feed.Total, err error) {
	value, limit := []byte(c.Args().First()), status.Limits.MaxValue
	if c.IsSet("file") {
		if value, err = readAtMost(ctx, c.String("file"), limit+1); err != nil {
			return total, err
		}
	}
	if len(value) > limit {
		return total, fmt.Errorf("the value is over this mesh's limit of %d bytes, which init sets with --max-value", limit)
	}
	if total.Receipt, err = node.PublishOnce(ctx, cmp.Or(c.String("key"), rand.Text()), value); err != nil {
		return total, err
	}
	if total.Count = 1; total.Warning != "" {
		warn(total.Warning)
	}
	return total, nil
}

func openInput(path string) (io.ReadCloser, error) {
	if path == "-" {
		return io.NopCloser(os.Stdin), nil
	}
	return os.Open(path)
}

// readAtMost gives way to Ctrl-C, which a read of a terminal would not.
func readAtMost(ctx context.Context, path string, size int) ([]byte, error) {
	input, err := openInput(path)
	if err != nil {
		return nil, err
	}
	defer input.Close()
	var data []byte
	done := make(chan error, 1)
	go func() {
		var err error
		data, err = io.ReadAll(io.LimitReader(input, int64(size)))
		done <- err
	}()
	select {
	case err := <-done:
		return data, err
	case <-ctx.Done():
		return nil, ctx.Err()
	}
}

// explainDelay passes on the node's warnings while a publish takes its time.
func explainDelay(ctx context.Context, node *client.Client) {
	var shown []string
	for tick := time.Tick(3 * time.Second); ctx.Err() == nil; {
		<-tick
		status, _ := node.Status(ctx) // the publish itself reports a node that is down
		for _, warning := range status.Warnings {
			if !slices.Contains(shown, warning) {
				warn(warning)
			}
		}
		shown = status.Warnings
	}
}
