package link

import (
	"context"
	"errors"
	"slices"
	"sync"
	"time"
)

// cloneMemory is how long a neighbour counts as cloned after its second box was last met.
const cloneMemory = 10 * time.Second

var (
	errReplaced = errors.New("it connected again")
	errCrossed  = errors.New("both ends dialled at once")
	errCloned   = errors.New("two running nodes have its key")
	errRetold   = errors.New("it must hear a new hello")
)

// A seat gives a link to one connection at a time. Both ends follow the same rules,
// so they choose alike without a word:
//
//   - The lower end's call beats the higher end's.
//   - Otherwise the newer beats the older, as a neighbour that has restarted or
//     moved knows that before this end does.
//   - But a run that has ended never returns. If one does, the key is on two boxes, and
//     whichever has the link keeps it.
type seat struct {
	mu      sync.Mutex
	holder  *call
	vacated chan struct{} // closed when the holder leaves

	runs        []uint64 // the neighbour's last few, the newest last
	returns     int
	clonedUntil time.Time
}

// A call is a connection whose hellos have been exchanged.
type call struct {
	run     uint64 // the neighbour's, or 0 if it names none
	byLower bool
	warned  bool // our hello said that it is cloned
	end     context.CancelCauseFunc
	left    chan struct{}
}

// take returns once any earlier holder has left, or says why the call must give way.
func (s *seat) take(c *call) error {
	s.mu.Lock()
	before, err := s.holder, s.judge(c)
	if err == nil {
		if s.holder = c; before == nil {
			s.vacated = make(chan struct{})
		}
	}
	s.mu.Unlock()
	if err == nil && before != nil {
		before.end(errReplaced)
		<-before.left
	}
	return err
}

func (s *seat) judge(c *call) error {
	rival := s.holder != nil && s.holder.run != c.run
	if s.meet(c.run); time.Now().Before(s.clonedUntil) {
		if s.holder != nil && !s.holder.warned {
			s.holder.end(errCloned)
		}
		if rival || !c.warned {
			return errCloned
		}
	}
	if s.holder != nil && !rival && s.holder.byLower && !c.byLower {
		return errCrossed
	}
	return nil
}

// meet needs two returns, as a hello that was long on its way could pass for one.
func (s *seat) meet(run uint64) {
	const kept = 4
	if s.returns >= 2 && time.Now().After(s.clonedUntil) { // one of the two has gone
		s.runs, s.returns = nil, 0
	}
	at := slices.Index(s.runs, run)
	switch {
	case run == 0 || at >= 0 && at == len(s.runs)-1 && (s.holder == nil || s.holder.run == run):
		return
	case at < 0:
		s.runs, s.returns = append(s.runs[max(0, len(s.runs)-kept+1):], run), 0
		return
	}
	s.runs = append(slices.Delete(s.runs, at, at+1), run)
	if s.returns++; s.returns >= 2 {
		s.clonedUntil = time.Now().Add(cloneMemory)
	}
}

func (s *seat) leave(c *call) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if close(c.left); s.holder == c {
		s.holder = nil
		close(s.vacated)
	}
}

// awaitVacancy reports whether it had to wait.
func (s *seat) awaitVacancy(ctx context.Context) (waited bool) {
	s.mu.Lock()
	taken, vacated := s.holder != nil, s.vacated
	s.mu.Unlock()
	if taken {
		select {
		case <-vacated:
		case <-ctx.Done():
		}
	}
	return taken
}

func (s *seat) taken() bool {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.holder != nil
}

// clonedFor is how much longer the neighbour counts as cloned.
func (s *seat) clonedFor() time.Duration {
	s.mu.Lock()
	defer s.mu.Unlock()
	return max(time.Until(s.clonedUntil), 0)
}
