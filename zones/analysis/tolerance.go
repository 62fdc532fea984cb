package analysis

import (
	"context"
	"fmt"
	"slices"
	"sort"
)

// batchSize is fixed, so that what each trial is asked does not depend on
// which others happen to have finished.
const batchSize = 64

// Tolerance returns the most faults at which P is at least the target, and P there.
//
// A trial only gets worse as faults are added, so each has a breaking point,
// and the answer is a quantile of those. Most trials outlast the best answer so
// far and need one run to show it: the search costs little more than one
// [Experiment.Estimate]. [Theorems] picks its zones afresh for each placement,
// so its P here can differ from that estimate's in the odd trial.
func (e Experiment) Tolerance(ctx context.Context, target float64) (faults int, p Probability, err error) {
	if err := e.CheckTarget(target); err != nil {
		return 0, p, err
	}
	mayFail := e.Trials - sort.Search(e.Trials, func(n int) bool { return float64(n)/float64(e.Trials) >= target })
	analyzers := e.analyzers()
	faults = e.mostFaults()
	var breaks []int // ascending; only those that are at most faults
	for first := 0; first < e.Trials; first += batchSize {
		batch := make([]int, min(batchSize, e.Trials-first))
		err := e.share(ctx, analyzers, first, first+len(batch), func(a *Analyzer, number int) {
			batch[number-first] = breakingPoint(faults, func(k int) bool { return ctx.Err() != nil || !e.trial(a, number, k).reliable })
		})
		if err != nil {
			return 0, p, err
		}
		breaks = append(breaks, batch...)
		slices.Sort(breaks)
		if len(breaks) > mayFail {
			faults = min(faults, breaks[mayFail]-1)
		}
		breaks = breaks[:sort.SearchInts(breaks, faults+1)]
	}
	return faults, wilson(e.Trials-len(breaks), e.Trials), nil
}

// CheckTarget reports what is wrong with asking for the tolerance at a target.
func (e Experiment) CheckTarget(target float64) error {
	if !(target > 0 && target < 1) { // NaN too
		return fmt.Errorf("target %v is not a probability between 0 and 1: write one such as 0.99", target)
	}
	if err := e.Check(0); err != nil {
		return err
	}
	if float64(e.Trials-1)/float64(e.Trials) < target {
		return fmt.Errorf("%d trials cannot tell a target of %v from 1: run %.0f or more", e.Trials, target, 10/(1-target))
	}
	return nil
}

// breakingPoint returns the fewest faults, from 1, at which a trial fails, or
// limit+1 if it outlasts the limit.
func breakingPoint(limit int, fails func(faults int) bool) int {
	if limit == 0 || !fails(limit) {
		return limit + 1
	}
	return 1 + sort.Search(limit-1, func(i int) bool { return fails(i + 1) })
}
