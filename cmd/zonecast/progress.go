package main

import (
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"
)

// showProgress says on standard error how work is getting on, once it has taken
// long enough for anyone to wonder. A total of 0 is for work with no steps.
func showProgress(what string, total int) (advance, finish func()) {
	const first, every = 2 * time.Second, 5 * time.Second
	var done atomic.Int64
	var reporter sync.WaitGroup
	start, finished := time.Now(), make(chan struct{})
	reporter.Go(func() {
		for wait := first; ; wait = every {
			select {
			case <-finished:
				return
			case <-time.After(wait):
			}
			steps := "still at work"
			if total > 0 {
				steps = fmt.Sprintf("%d of %d", done.Load(), total)
			}
			fmt.Fprintf(os.Stderr, "%s: %s after %v\n", what, steps, time.Since(start).Round(time.Second))
		}
	})
	return func() { done.Add(1) }, func() {
		close(finished)
		reporter.Wait()
	}
}
