package census

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"
)

// A Team has a taker for each core.
type Team []*Taker

// NewTeam returns a team for m.
func NewTeam(m *Mesh) (team Team) {
	for range runtime.GOMAXPROCS(0) {
		team = append(team, NewTaker(m))
	}
	return team
}

// Each shares out the jobs with the numbers below count.
func (team Team) Each(ctx context.Context, count int, job func(t *Taker, number int)) error {
	var dealt atomic.Int64
	var takers sync.WaitGroup
	for _, t := range team {
		takers.Go(func() {
			for number := int(dealt.Add(1)) - 1; number < count && ctx.Err() == nil; number = int(dealt.Add(1)) - 1 {
				job(t, number)
			}
		})
	}
	takers.Wait()
	return ctx.Err()
}

// Work is the sum of [Taker.Work], which does not depend on who took which job.
func (team Team) Work() (sum int64) {
	for _, t := range team {
		sum += t.Work()
	}
	return sum
}
