// Package feed publishes the lines or rows of a file, a pipe or a serial port.
package feed

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/input/text"
)

const (
	// batchesPerSecond keeps a stream that runs at the rate limit from arriving in lumps.
	batchesPerSecond = 8
	// leastQueue lets an instrument's lines be stamped on time while the node restarts.
	leastQueue = 1024
	// grace is how long what has been read may take to be published, once the context has ended.
	grace = 500 * time.Millisecond
)

// A Total is what has been acknowledged. Another publisher's values may lie
// between First and Last.
type Total struct {
	client.Receipt
	Count uint64 `json:"count"`
	// Unsent counts the values that were read, and not acknowledged.
	Unsent int `json:"-"`
}

// A Producer passes values to emit, which keeps them and may wait. It may also
// block for good, as on a pipe that nobody writes to.
type Producer func(ctx context.Context, emit func(value []byte) error) error

// Lines publishes each line that is not empty.
func Lines(ctx context.Context, node *client.Client, status client.Status, r io.Reader, warn func(string)) (Total, error) {
	return Publish(ctx, node, status, warn, func(_ context.Context, emit func([]byte) error) error {
		lines, err := text.Sniff(r, status.Limits.MaxValue)
		if err != nil {
			return err
		}
		return emitLines(lines, status.Limits.MaxValue, bytes.Clone, emit)
	})
}

// Publish publishes each value as soon as it is produced; those that come while
// the node is busy share a batch. It calls warn with each new warning from the
// node, and after an error still says what was published. It returns soon after
// the context ends, wherever the producer is.
func Publish(ctx context.Context, node *client.Client, status client.Status, warn func(string), produce Producer) (total Total, _ error) {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	limits := status.Limits
	size := max(min(limits.MaxBatch, limits.Rate/batchesPerSecond), 1)
	values, produceErr := make(chan []byte, max(size, leastQueue)), error(nil)
	go func() {
		defer close(values)
		produceErr = produce(ctx, func(value []byte) error {
			if ctx.Err() != nil {
				return ctx.Err()
			}
			select {
			case values <- value:
				return nil
			case <-ctx.Done():
				return ctx.Err()
			}
		})
	}()

	// What has been taken from a pipe or a port cannot be read again.
	sending, giveUp := context.WithCancel(context.WithoutCancel(ctx))
	defer giveUp()
	context.AfterFunc(ctx, func() { time.AfterFunc(grace, giveUp) })

	total.Source = status.Node
	defer func() { total.Unsent += len(values) }()
	for {
		select {
		case <-ctx.Done():
			if len(values) == 0 {
				return total, ctx.Err()
			}
		case first, more := <-values:
			if !more {
				return total, produceErr
			}
			batch := gather(first, values, size, limits.MaxBatchBytes-limits.MaxValue)
			receipt, err := node.Publish(sending, batch...)
			if err != nil {
				total.Unsent = len(batch)
				return total, cmp.Or(ctx.Err(), err)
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

func gather(first []byte, values <-chan []byte, most, mostBytes int) [][]byte {
	batch := [][]byte{first}
	for size := len(first); len(values) > 0 && len(batch) < most && size <= mostBytes; {
		value := <-values
		batch, size = append(batch, value), size+len(value)
	}
	return batch
}
