package sim

import "time"

// An agenda runs events in order of time, and ties in the order added. Its heap
// is written out, as container/heap would allocate for every event.
type agenda struct {
	now   time.Duration
	added uint64
	heap  []event
}

type event struct {
	at    time.Duration
	order uint64
	do    func()
}

func (e *event) before(other *event) bool {
	return e.at < other.at || e.at == other.at && e.order < other.order
}

func (a *agenda) add(at time.Duration, do func()) {
	a.added++
	e, i := event{max(at, a.now), a.added, do}, len(a.heap)
	for a.heap = append(a.heap, e); i > 0 && e.before(&a.heap[(i-1)/2]); i = (i - 1) / 2 {
		a.heap[i] = a.heap[(i-1)/2]
	}
	a.heap[i] = e
}

// step runs the next event, unless it is later than until.
func (a *agenda) step(until time.Duration) bool {
	if len(a.heap) == 0 || a.heap[0].at > until {
		return false
	}
	e := a.pop()
	a.now = e.at
	e.do()
	return true
}

func (a *agenda) pop() event {
	size, i := len(a.heap)-1, 0
	first, last := a.heap[0], a.heap[size]
	for child := 1; child < size; i, child = child, 2*child+1 {
		if child+1 < size && a.heap[child+1].before(&a.heap[child]) {
			child++
		}
		if last.before(&a.heap[child]) {
			break
		}
		a.heap[i] = a.heap[child]
	}
	a.heap[i] = last
	a.heap[size] = event{}
	a.heap = a.heap[:size]
	return first
}
