// Package feed publishes a stream of lines, one value each.
package feed

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/input/text"
)

// batchesPerSecond keeps a stream that runs at the rate limit from arriving in lumps.
const batchesPerSecond = 8

// A Total is what has been acknowledged. Another publisher's values may lie
// between First and Last.
type Total struct {
	client.Receipt
	Count uint64 `json:"count"`
}

// Lines publishes each line that is not empty as soon as it arrives; lines that
// arrive while the node is busy share a batch. It calls warn with each new
// warning from the node, and after an error still says what was published.
func Lines(ctx context.Context, node *client.Client, status client.Status, r io.Reader, warn func(string)) (Total, error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	limits := status.Limits
	size := max(min(limits.MaxBatch, limits.Rate/batchesPerSecond), 1)
	lines, readErr := make(chan []byte, size), error(nil)
	go func() {
		defer close(lines)
		readErr = read(ctx, text.NewLines(r, limits.MaxValue), lines)
	}()

	total := Total{Receipt: client.Receipt{Source: status.Node}}
	for {
		select {
		case <-ctx.Done():
			return total, ctx.Err()
		case first, more := <-lines:
			if !more {
				return total, readErr
			}
			receipt, err := node.Publish(ctx, gather(first, lines, size, limits.MaxBatchBytes-limits.MaxValue)...)
			if err != nil {
				return total, err
			}
			if receipt.Warning != "" && receipt.Warning != total.Warning {
				total.Warning = receipt.Warning
				warn(receipt.Warning)
			}
			total.First, total.Last = cmp.Or(total.First, receipt.First), receipt.Last
			total.Count += receipt.Last - receipt.First + 1
		}
	}
}

func read(ctx context.Context, from *text.Lines, to chan<- []byte) error {
	for {
		line, err := from.Next()
		switch {
		case errors.Is(err, io.EOF):
			return nil
		case err != nil:
			return err
		case len(line) > 0:
			select {
			case to <- bytes.Clone(line):
			case <-ctx.Done():
				return ctx.Err()
			}
		}
	}
}

func gather(first []byte, lines <-chan []byte, most, mostBytes int) [][]byte {
	batch := [][]byte{first}
	for size := len(first); len(lines) > 0 && len(batch) < most && size <= mostBytes; {
		line := <-lines
		batch, size = append(batch, line), size+len(line)
	}
	return batch
}
