package main

import (
	"context"
	"errors"
	"slices"
	"time"

	"golang.org/x/sync/errgroup"

	"github.com/zonecast/zonecast/client"
)

const small = 32

// A cost is what some checked deliveries took.
type cost struct {
	deliveries     float64
	cpu, wall      time.Duration
	records, bytes float64 // sent, for each delivery
}

func (c cost) perCPUSecond() float64    { return c.deliveries / c.cpu.Seconds() }
func (c cost) cpuMicroseconds() float64 { return 1e6 / c.perCPUSecond() }

func (t trial) measure(ctx context.Context, work func() error) (c cost, err error) {
	sent, delivered, began := t.sent(ctx), t.delivered.Load(), time.Now()
	c.cpu, err = metered(t.pids(), work)
	c.wall, c.deliveries = time.Since(began), float64(t.delivered.Load()-delivered)
	after := t.sent(ctx)
	c.records, c.bytes = float64(records(after)-records(sent))/c.deliveries, float64(after.BytesSent-sent.BytesSent)/c.deliveries
	return c, err
}

func records(t client.Totals) uint64 {
	return t.ValuesSent + t.AuthsSent + t.HavesSent + t.FloorsSent + t.ControlsSent
}

// fullSpeed has every node publish count values as fast as they are taken.
func (t trial) fullSpeed(ctx context.Context, count, size int) (cost, error) {
	t.expect(count*t.nodes()*t.nodes(), size)
	return t.measure(ctx, func() error {
		return t.fromEach(ctx, func(source int) error { return t.publish(ctx, source, t.next(source, count)) })
	})
}

// fromEach runs a publisher at each node, and awaits the deliveries.
func (t trial) fromEach(ctx context.Context, publisher func(source int) error) error {
	var publishers errgroup.Group
	for source := range t.nodes() {
		publishers.Go(func() error { return publisher(source) })
	}
	if err := publishers.Wait(); err != nil {
		return err
	}
	_, err := t.await(ctx)
	return err
}

// oneAtATime publishes a value only when the mesh has gone quiet after the
// last, and returns the median delay to the last node.
func (t trial) oneAtATime(ctx context.Context, count int) (cost, time.Duration, error) {
	const quiet = 10 * time.Millisecond
	delays := make([]time.Duration, count)
	c, err := t.measure(ctx, func() error {
		for i := range delays {
			t.expect(t.nodes(), small)
			source, began := i%t.nodes(), time.Now()
			if err := t.publish(ctx, source, t.next(source, 1)); err != nil {
				return err
			}
			done, err := t.await(ctx)
			if err != nil {
				return err
			}
			delays[i] = done.Sub(began)
			time.Sleep(quiet)
		}
		return nil
	})
	return c, quantile(delays, 0.5), err
}

// paced has every node publish on a fixed schedule, and returns the 99th
// percentile of delay. Delay counts from when a value was due, so a system
// that holds its publisher back is charged for it.
func (t trial) paced(ctx context.Context, perSecond float64, length time.Duration) (time.Duration, error) {
	const finestStep = 10 * time.Millisecond
	sources := t.nodes()
	count, interval := max(int(perSecond*length.Seconds()), 1), time.Duration(float64(time.Second)/perSecond)
	firsts, delays, began := make([]int, sources), make([][]time.Duration, t.nodes()), time.Now()
	for source := range firsts {
		firsts[source] = int(t.published[source].Load())
	}
	due := func(source, i int) time.Time {
		return began.Add(interval*time.Duration(i) + interval*time.Duration(source)/time.Duration(sources))
	}
	observe := func(node, source, seq int) {
		delays[node] = append(delays[node], time.Since(due(source, seq-firsts[source])))
	}
	t.observe.Store(&observe)
	defer t.observe.Store(nil)

	t.expect(count*sources*t.nodes(), small)
	err := t.fromEach(ctx, func(source int) (err error) {
		for sent := 0; sent < count && err == nil; {
			time.Sleep(max(time.Until(due(source, sent)), finestStep-interval))
			ready := min(1+int(time.Since(due(source, sent))/interval), count-sent)
			sent, err = sent+ready, t.publish(ctx, source, t.next(source, ready))
		}
		return err
	})
	if err != nil {
		return 0, err
	}
	return quantile(slices.Concat(delays...), 0.99), nil
}

// idle returns each node's share of a core, in per cent, and its resident MiB.
func (t trial) idle(length time.Duration) (cpuPercent, mib float64, err error) {
	cpu, err := metered(t.pids(), func() error { time.Sleep(length); return nil })
	mib, memoryErr := resident.mean(t.pids()...)
	return 100 * cpu.Seconds() / length.Seconds() / float64(t.nodes()), mib, errors.Join(err, memoryErr)
}

func quantile[T time.Duration | float64](samples []T, q float64) T {
	slices.Sort(samples)
	return samples[int(q*float64(len(samples)))]
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1e3 }
