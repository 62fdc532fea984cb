package rig

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"testing"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/sys/sleep"
)

// A Ledger has the values of each source, in order.
type Ledger map[string][]string

// differs says how a ledger is not as it should be.
func (l Ledger) differs(want Ledger) error {
	for _, source := range slices.Sorted(maps.Keys(l)) {
		for i, value := range l[source] {
			if i >= len(want[source]) || value != want[source][i] {
				return fmt.Errorf("value %d of %s is %q, which was not published there", i+1, source, value)
			}
		}
	}
	for _, source := range slices.Sorted(maps.Keys(want)) {
		if len(l[source]) < len(want[source]) {
			return fmt.Errorf("%d of the %d values of %s have come", len(l[source]), len(want[source]), source)
		}
	}
	return nil
}

// A Follower subscribes to all that a node has, through its restarts, and forgets what a repair takes back.
type Follower struct {
	mu       sync.Mutex
	events   map[string][]client.Event
	setBacks []client.SetBack
	failure  error
	stop     func()
}

// Follow runs until the test ends.
func Follow(tb testing.TB, c *client.Client) *Follower {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	f := &Follower{events: map[string][]client.Event{}, stop: func() { cancel(); running.Wait() }}
	tb.Cleanup(f.stop)
	running.Go(func() {
		for selection := (client.Selection{All: true, SetBack: true}); ctx.Err() == nil; sleep.For(ctx, 20*time.Millisecond) {
			s, err := c.Subscribe(ctx, selection)
			if err == nil {
				err = f.read(s)
				selection = client.Selection{Cursor: new(s.Cursor()), SetBack: true}
			}
			if ctx.Err() == nil && !errors.Is(err, client.ErrDown) {
				f.note(func() { f.failure = errors.Join(f.failure, err) })
				return
			}
		}
	})
	return f
}

func (f *Follower) read(s *client.Subscription) error {
	defer s.Close()
	s.OnSetBack(func(back client.SetBack) {
		f.note(func() {
			f.setBacks = append(f.setBacks, back)
			for _, t := range back.TakenBack {
				f.events[t.Source] = slices.DeleteFunc(f.events[t.Source], func(e client.Event) bool { return e.Seq >= t.From })
			}
		})
	})
	for e, err := range s.Events() {
		if err != nil {
			return err
		} else if e.Gap == nil {
			e.Value = slices.Clone(e.Value)
			f.note(func() { f.events[e.Source] = append(f.events[e.Source], e) })
		}
	}
	return nil
}

func (f *Follower) note(change func()) {
	f.mu.Lock()
	defer f.mu.Unlock()
	change()
}

// Stop ends the subscription.
func (f *Follower) Stop() { f.stop() }

// Seen returns the values that stand, and the times that it was set back.
func (f *Follower) Seen() (l Ledger, setBacks []client.SetBack, err error) {
	f.mu.Lock()
	defer f.mu.Unlock()
	l = Ledger{}
	for source, events := range f.events {
		for _, e := range events {
			l[source] = append(l[source], string(e.Value))
		}
	}
	return l, slices.Clone(f.setBacks), f.failure
}

// Await waits until it has been given exactly these values, each once. Of liars' own, nothing is promised.
func (f *Follower) Await(tb testing.TB, node string, want Ledger, liars ...string) {
	tb.Helper()
	Eventually(tb, func() error {
		seen, _, err := f.Seen()
		Check(tb, err)
		for _, liar := range liars {
			seen[liar] = want[liar]
		}
		if err := seen.differs(want); err != nil {
			return fmt.Errorf("at %s, %w", node, err)
		}
		return nil
	})
}
