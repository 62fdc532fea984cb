package live

import (
	"bytes"
	"fmt"
	"time"

	"github.com/zonecast/zonecast/client"
)

// maxArrivals bounds how many deliveries share one reading of the clock.
const maxArrivals = 512

// An arrival is a value or, if it has a first seq, a gap.
type arrival struct {
	source     int
	first, seq uint64
	isTrue     bool
}

// subscribe follows a correct node. There may be half a million deliveries a
// second, so the clock is read and the tally locked once for all that came together.
func (s *Site) subscribe(n *node) error {
	if s.tally.Pairs[n.Node] == nil {
		return nil
	}
	sources, selection := map[string]int{}, client.Selection{All: true}
	for source, node := range s.run.Load.Sources {
		if node != n.Node {
			sources[s.name(node)] = source
		}
	}
	if len(s.run.Load.Sources) == 1 { // and not what forgers say in the idle nodes' names
		selection.Source = s.name(s.run.Load.Sources[0])
	}
	subscription, err := n.api.Subscribe(s.ctx, selection)
	if err != nil {
		return fmt.Errorf("subscribing at node %s: %w", n.Name, err)
	}
	s.working.Go(func() {
		defer subscription.Close()
		if err := s.follow(n, subscription, sources); s.ctx.Err() == nil {
			s.problemf("the subscription at %s failed: %v", n.Name, err)
		}
	})
	return nil
}

func (s *Site) follow(n *node, subscription *client.Subscription, sources map[string]int) error {
	var (
		arrivals []arrival
		truth    []byte
		name     string
		source   int
		known    bool
	)
	for event, err := range subscription.Events() {
		if err != nil {
			return err
		}
		if event.Source != name {
			name = event.Source
			source, known = sources[name]
		}
		switch {
		case !known:
		case event.Gap != nil:
			arrivals = append(arrivals, arrival{source: source, first: event.Gap.From, seq: event.Gap.To})
		default:
			truth = s.run.Load.AppendValue(truth[:0], source, event.Seq)
			arrivals = append(arrivals, arrival{source: source, seq: event.Seq, isTrue: event.Seq <= s.run.Load.Count && bytes.Equal(event.Value, truth)})
		}
		if len(arrivals) == maxArrivals || len(arrivals) > 0 && !subscription.Buffered() {
			s.count(n, arrivals, time.Now())
			arrivals = arrivals[:0]
		}
	}
	return nil
}

func (s *Site) count(n *node, arrivals []arrival, now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	var at time.Duration // lies may come before the run begins
	if !s.origin.IsZero() {
		at = now.Sub(s.origin)
	}
	for _, a := range arrivals {
		if a.first > 0 {
			s.tally.Skip(n.Node, a.source, a.first, a.seq, at)
		} else {
			s.tally.Deliver(n.Node, a.source, a.seq, a.isTrue, at)
		}
	}
}
