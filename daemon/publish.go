package daemon

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/binary"

	"golang.org/x/time/rate"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon/internal/api"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/protocol"
)

const maxBatchBytes = 1 << 20

// Limits implements [api.Node].
func (n *node) Limits() client.Limits { return *n.limits.Load() }

func (n *node) setLimits(l protocol.Limits) {
	n.limits.Store(&client.Limits{MaxValue: l.MaxValue, History: l.History, Rate: l.Rate, MaxBatch: l.MaxBatch(), MaxBatchBytes: maxBatchBytes})
	n.publisher.rate.SetLimit(rate.Limit(l.Rate))
	n.publisher.rate.SetBurst(l.History / 2)
}

// Publish implements [api.Node]. It runs on the publisher's goroutine.
func (n *node) Publish(ctx context.Context, key string, values [][]byte) (client.Receipt, error) {
	if err := checkBatch(values, n.Limits()); err != nil {
		return client.Receipt{}, err
	}
	if err := n.publisher.rate.WaitN(ctx, len(values)); err != nil {
		// The limiter does not wait for a deadline that it knows it will miss.
		return client.Receipt{}, cmp.Or(ctx.Err(), context.DeadlineExceeded)
	}
	r := &request{ctx: ctx, batch: store.Batch{Values: values, Key: keyOf(key, values)}, done: make(chan error, 1)}
	select {
	case n.calls <- func() { n.enqueue(r) }:
	case <-ctx.Done():
		return client.Receipt{}, ctx.Err()
	}
	err := n.await(r)
	return r.receipt, err
}

func (n *node) enqueue(r *request) {
	n.tendClones()
	n.publisher.waiting = append(n.publisher.waiting, r)
}

// await waits for the loop's answer even once the publisher has given up, as
// its values may be on their way to the disk. It then only asks for a turn.
func (n *node) await(r *request) error {
	select {
	case err := <-r.done:
		return err
	case <-r.ctx.Done():
	}
	select {
	case err := <-r.done:
		return err
	case n.calls <- func() {}:
		return <-r.done
	}
}

func sizeOf(values [][]byte) (size int) {
	for _, value := range values {
		size += len(value)
	}
	return size
}

func checkBatch(values [][]byte, limits client.Limits) error {
	for i, value := range values {
		if len(value) > limits.MaxValue {
			return api.Errorf(client.ErrTooLarge, "value %d is %d bytes, over this mesh's limit of %d", i+1, len(value), limits.MaxValue)
		}
	}
	if len(values) > limits.MaxBatch || sizeOf(values) > limits.MaxBatchBytes {
		return api.Errorf(client.ErrTooLarge, "the batch is over the limit of %d values or %d bytes: split it", limits.MaxBatch, limits.MaxBatchBytes)
	}
	return nil
}

// keyOf covers the values too, so that a key used twice by mistake loses nothing.
func keyOf(key string, values [][]byte) store.Key {
	if key == "" {
		return store.Key{}
	}
	hash := sha256.New()
	var size [4]byte
	for _, part := range append([][]byte{[]byte(key)}, values...) {
		binary.BigEndian.PutUint32(size[:], uint32(len(part)))
		hash.Write(size[:])
		hash.Write(part)
	}
	return store.Key(hash.Sum(nil))
}
