package link

import (
	"errors"
	"testing"
)

// ring makes a call, which leaves as soon as it is told to.
func ring(s *seat, run uint64, byLower, warned bool) error {
	c := &call{run: run, byLower: byLower, warned: warned, left: make(chan struct{})}
	left := false
	c.end = func(error) {
		if !left {
			left = true
			go s.leave(c)
		}
	}
	return s.take(c)
}

func TestBothEndsKeepTheLowerEndsCallInEitherOrder(t *testing.T) {
	for _, first := range []bool{true, false} {
		var s seat
		if err := errors.Join(ring(&s, 7, first, false), ring(&s, 7, !first, false)); !s.holder.byLower || errors.Is(err, errCrossed) != first {
			t.Errorf("got %+v, %v", s.holder, err)
		}
	}
	var s seat
	if err := errors.Join(ring(&s, 7, true, false), ring(&s, 8, false, false)); err != nil || s.holder.run != 8 {
		t.Errorf("a neighbour that has restarted gets %v", err)
	}
}

func TestOnlyRunsThatReturnAreAClone(t *testing.T) {
	var s seat
	for _, run := range []uint64{1, 1, 2, 3, 0, 0, 4, 3, 5, 6, 5} {
		if err := ring(&s, run, true, false); err != nil || s.clonedFor() > 0 || len(s.runs) > 4 {
			t.Fatalf("at run %d: %v, %v", run, err, s.runs)
		}
	}
	if err := ring(&s, 6, true, false); !errors.Is(err, errCloned) || s.clonedFor() == 0 {
		t.Fatalf("got %v", err)
	}
	s.awaitVacancy(t.Context())
	if first, second := ring(&s, 5, true, true), ring(&s, 6, true, true); first != nil || !errors.Is(second, errCloned) || s.holder.run != 5 {
		t.Errorf("once they have been warned, the first gets %v and the second %v", first, second)
	}
}
