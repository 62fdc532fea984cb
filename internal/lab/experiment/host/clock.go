package host

import (
	"context"
	"time"
)

// exchanges is how many round trips a reading is the best of.
const exchanges = 25

// A Reading is one instant on our monotonic clock and on a host's. No wall clock
// comes into it, so hosts need not agree on the time of day.
type Reading struct {
	Ours   time.Time
	Theirs time.Duration
	// Error is the most by which they can differ: half the round trip.
	Error time.Duration
}

// ReadClock is Cristian's algorithm: the host read its clock at some time
// within the quickest of several round trips.
func (h *Host) ReadClock(ctx context.Context) (best Reading, err error) {
	for i := range exchanges {
		sent := time.Now()
		answer, err := h.call(ctx, request{Do: tellTime})
		if err != nil {
			return best, err
		}
		if half := time.Since(sent) / 2; i == 0 || half < best.Error {
			best = Reading{sent.Add(half), answer.Clock, half}
		}
	}
	return best, nil
}

// At carries the reading over to another instant.
func (r Reading) At(ours time.Time) Reading {
	return Reading{ours, r.Theirs + ours.Sub(r.Ours), r.Error}
}

// ErrorUntil bounds how far out the reading was at any time up to a later one,
// if the clocks drifted apart steadily.
func (r Reading) ErrorUntil(later Reading) time.Duration {
	return max(r.Error, (later.Theirs-r.At(later.Ours).Theirs).Abs()+later.Error)
}
