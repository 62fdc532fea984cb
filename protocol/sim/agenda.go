package sim

import (
	"cmp"
	"container/heap"
	"time"
)

// An agenda runs events in order of time, and ties in the order added.
type agenda struct {
	now    time.Duration
	added  uint64
	events events
}

type event struct {
	at    time.Duration
	order uint64
	do    func()
}

func (a *agenda) add(at time.Duration, do func()) {
	a.added++
	heap.Push(&a.events, &event{max(at, a.now), a.added, do})
}

// step runs the next event, unless it is later than until.
func (a *agenda) step(until time.Duration) bool {
	if len(a.events) == 0 || a.events[0].at > until {
		return false
	}
	e := heap.Pop(&a.events).(*event)
	a.now = e.at
	e.do()
	return true
}

type events []*event

func (h events) Len() int      { return len(h) }
func (h events) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h *events) Push(e any)   { *h = append(*h, e.(*event)) }

func (h events) Less(i, j int) bool {
	return cmp.Or(cmp.Compare(h[i].at, h[j].at), cmp.Compare(h[i].order, h[j].order)) < 0
}

func (h *events) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}
