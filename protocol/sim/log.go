package sim

import (
	"iter"
	"maps"
	"slices"

	"github.com/zonecast/zonecast/zones"
)

// maxUnsynced is how many of each source's values a relay may lose in a crash.
const maxUnsynced = 3

// A memoryLog is a node's disk. It tells the world what the node accepts.
type memoryLog struct {
	world *world
	self  zones.Node
	runs  map[zones.Node]*run
}

// A run is one source's values, from its floor on.
type run struct {
	floor  uint64
	values []accepted
}

type accepted struct {
	value []byte
	hops  int
}

func newMemoryLog(w *world, self zones.Node) *memoryLog {
	return &memoryLog{w, self, map[zones.Node]*run{}}
}

func (r *run) next() uint64 { return r.floor + uint64(len(r.values)) }

func (l *memoryLog) run(source zones.Node) *run {
	if l.runs[source] == nil {
		l.runs[source] = &run{floor: 1}
	}
	return l.runs[source]
}

func (l *memoryLog) Sources() iter.Seq[zones.Node] {
	return slices.Values(slices.Sorted(maps.Keys(l.runs)))
}

func (l *memoryLog) Range(source zones.Node) (floor, next uint64) {
	if r := l.runs[source]; r != nil {
		return r.floor, r.next()
	}
	return 1, 1
}

func (l *memoryLog) Append(source zones.Node, value []byte) {
	r := l.run(source)
	a := l.world.trace(l.self, source, r.next(), value)
	l.world.noteAccepted(l.self, source, r.next(), a)
	r.values = append(r.values, a)
}

func (l *memoryLog) RaiseFloor(source zones.Node, floor uint64) {
	r := l.run(source)
	l.world.noteFloor(l.self, source, floor, r.next())
	r.floor, r.values = floor, r.values[min(floor, r.next())-r.floor:]
}

func (l *memoryLog) Value(source zones.Node, seq uint64) ([]byte, bool) {
	a, kept := l.find(source, seq)
	return a.value, kept
}

func (l *memoryLog) find(source zones.Node, seq uint64) (a accepted, kept bool) {
	if r := l.runs[source]; r != nil && seq >= r.floor && seq < r.next() {
		return r.values[seq-r.floor], true
	}
	return a, false
}

func (l *memoryLog) loseUnsynced() {
	for source := range l.Sources() {
		if r := l.runs[source]; source != l.self {
			r.values = r.values[:max(len(r.values)-l.world.random.IntN(maxUnsynced+1), 0)]
		}
	}
}
