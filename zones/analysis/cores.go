package analysis

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/zonecast/zonecast/zones"
)

// analyzersOn returns one for each core, up to the number of jobs, all sharing
// a network.
func analyzersOn(t zones.Topology, net *network, jobs int) []*Analyzer {
	analyzers := make([]*Analyzer, min(runtime.GOMAXPROCS(0), jobs))
	for i := range analyzers {
		analyzers[i] = newAnalyzer(t, net)
	}
	return analyzers
}

// share deals the jobs numbered from first up to end among the analyzers.
func share(ctx context.Context, analyzers []*Analyzer, first, end int, progress func(), run func(a *Analyzer, number int)) error {
	var dealt atomic.Int64
	var workers sync.WaitGroup
	for _, a := range analyzers {
		workers.Go(func() {
			for ctx.Err() == nil {
				number := first + int(dealt.Add(1)) - 1
				if number >= end {
					return
				}
				run(a, number)
				if progress != nil {
					progress()
				}
			}
		})
	}
	workers.Wait()
	return ctx.Err()
}
