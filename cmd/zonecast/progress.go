package main

import (
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/term"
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

// barOrLines is a progress bar on a terminal, and elsewhere the lines of showProgress.
func barOrLines(what string) (step func(done, total int), finish func()) {
	if term.IsTerminal(int(os.Stderr.Fd())) {
		return progressBar(what)
	}
	const whole = 100
	advance, finish := showProgress(what, whole)
	shown := 0
	return func(done, total int) {
		for ; shown < done*whole/total; shown++ {
			advance()
		}
	}, finish
}
