package e2e

import (
	"context"
	"fmt"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/rig"
	"github.com/zonecast/zonecast/internal/sys/sleep"
)

// BenchmarkApplyUnderLoad gives the longest delay of any delivery at four nodes of an 8x8 torus,
// while apply adds a node and removes one. Each other source publishes five values a second, over links of 10 ms.
func BenchmarkApplyUnderLoad(b *testing.B) {
	for _, stored := range []int{100, 2000, 20_000, 65_000} {
		b.Run(fmt.Sprint(stored, "_values_of_each_source_stored"), func(b *testing.B) {
			m, site := rig.Up(b, "--size", "8"), torus(8).without("4,4")
			for _, node := range site.nodes() {
				m.Publish(node, 1, stored)
			}
			m.Audit("--wait", "10m")
			m.Do("down")
			m.Start("--link-delay", "10ms")

			ctx, stop := context.WithCancel(b.Context())
			var publishers sync.WaitGroup
			var published, delivered, longest atomic.Int64
			receivers := []string{"1,1", "3,4", "5,8", "8,5"}
			for _, node := range receivers {
				s, err := m.Client(node).Subscribe(b.Context(), client.Selection{})
				rig.Check(b, err)
				go timeDeliveries(s, &delivered, &longest)
			}
			for _, node := range site.nodes() {
				publishers.Go(func() { published.Add(publishTimes(ctx, b, m.Client(node))) })
			}
			rig.Eventually(b, func() error { return rig.Unless(delivered.Load() > 5000, "no load") })
			longest.Store(0)
			b.ResetTimer()
			m.Do("apply", "--topology", site.with("barn", "3,4", "4,3", "4,5", "5,4").file(b))
			b.StopTimer()
			m.Expect("barn", "8,8", rig.Numbered(1, stored))
			stop()
			publishers.Wait()
			rig.Eventually(b, func() error {
				return rig.Unless(delivered.Load() == published.Load()*int64(len(receivers)), "%d deliveries of %d values", delivered.Load(), published.Load())
			})
			b.ReportMetric(time.Duration(longest.Load()).Seconds(), "longest-delay-s")
		})
	}
}

// publishTimes publishes when each value is due, so that a publish which is held up counts too.
func publishTimes(ctx context.Context, b *testing.B, c *client.Client) (count int64) {
	for due := time.Now(); sleep.For(ctx, time.Until(due)) && ctx.Err() == nil; due, count = due.Add(200*time.Millisecond), count+1 {
		if _, err := c.Publish(b.Context(), fmt.Append(nil, "due ", due.UnixNano())); err != nil {
			b.Error(err)
		}
	}
	return count
}

func timeDeliveries(s *client.Subscription, delivered, longest *atomic.Int64) {
	defer s.Close()
	for e, err := range s.Events() {
		due, _ := strconv.ParseInt(strings.TrimPrefix(string(e.Value), "due "), 10, 64)
		if err != nil {
			return
		}
		for delay, was := time.Now().UnixNano()-due, longest.Load(); delay > was && !longest.CompareAndSwap(was, delay); {
			was = longest.Load()
		}
		delivered.Add(1)
	}
}
