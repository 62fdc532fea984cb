package live

import (
	"errors"
	"slices"
	"strconv"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/lab/experiment/design"
	"github.com/zonecast/zonecast/internal/lab/experiment/measure"
	"github.com/zonecast/zonecast/internal/sys/sleep"
)

// A request costs as much as hundreds of deliveries. So a source is sent what
// has fallen due at most once in a gap, which grows with this host's sources.
const (
	gapPerSource   = 250 * time.Microsecond
	minGap, maxGap = 2 * time.Millisecond, 20 * time.Millisecond
	maxBatchBytes  = 1 << 20
	timerEvery     = 10 * time.Millisecond
)

func (s *Site) planLoad() {
	here := map[int]*node{}
	for source, name := range s.run.Load.Sources {
		if n := s.nodes[name]; n != nil {
			here[source] = n
		}
	}
	gap := min(max(gapPerSource*time.Duration(len(here)), minGap), maxGap)
	for source, n := range here {
		s.working.Go(func() { s.offer(n, source, gap) })
	}
}

// offer publishes a source's values as they fall due. Those of a source that is
// down or held back wait, as a sensor's would.
func (s *Site) offer(n *node, source int, gap time.Duration) {
	load := &s.run.Load
	healthy := !slices.ContainsFunc(s.run.Faults, func(f design.Fault) bool { return f.Node == n.Node })
	for next, earliest := uint64(1), time.Duration(0); next <= load.Count && s.until(max(load.Due(source, next), earliest)); {
		now := s.now()
		batch := s.batch(source, next, max(load.DueBy(source, now), next))
		receipt, err := s.publish(n, next, batch)
		switch {
		case s.ctx.Err() != nil:
			return
		case err != nil:
			s.problemf("source %s refused its values: %v", n.Name, err)
			return
		case receipt.First != next:
			s.problemf("source %s gave seq %d to its value %d", n.Name, receipt.First, next)
			return
		}
		s.mu.Lock()
		s.tally.Published[source] = receipt.Last
		if s.tally.Activity++; healthy {
			s.tally.HeldBack = max(s.tally.HeldBack, s.now()-load.Due(source, next))
		}
		s.mu.Unlock()
		next, earliest = receipt.Last+1, now+gap
	}
}

func (s *Site) batch(source int, first, last uint64) (values [][]byte) {
	for seq, size := first, 0; seq <= last && len(values) < s.run.Mesh.Limits.MaxBatch(); seq++ {
		value := s.run.Load.AppendValue(nil, source, seq)
		if size += len(value); size > maxBatchBytes {
			break
		}
		values = append(values, value)
	}
	return values
}

// publish outlasts a node that is down. The key sees to it that a batch whose
// receipt was lost in a crash is not published twice.
func (s *Site) publish(n *node, first uint64, batch [][]byte) (client.Receipt, error) {
	for {
		receipt, err := n.api.PublishOnce(s.ctx, strconv.FormatUint(first, 10), batch...)
		if !errors.Is(err, client.ErrDown) || !sleep.For(s.ctx, pollEvery) {
			return receipt, err
		}
	}
}

// watchTimers finds out whether the machine lets the driver keep time, apart
// from anything that the nodes do to it. A long stall counts for every timer in it.
func (s *Site) watchTimers() {
	var late measure.Histogram
	for at := s.run.Load.Start; at <= s.run.Load.End() && s.until(at); at += timerEvery {
		late.Add(s.now() - at)
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.tally.Late = late.Quantile(0.99)
}
