package worst

import (
	"context"
	"math/bits"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/judge/census"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

// A follower says, for each node, which of up to [census.Width] sources serve it, and which it can be fooled about.
type follower interface {
	Follow(liars, from []zones.Node) (served, fooled []uint64)
	Work() int64
}

// withDead follows one source at a time, as a census knows no dead nodes.
type withDead struct {
	analyzer       *analysis.Analyzer
	faults         analysis.Faults
	served, fooled []uint64
	work           int64
}

func (w *withDead) Work() int64 { return w.work }

func (w *withDead) Follow(liars, from []zones.Node) (served, fooled []uint64) {
	const stepsPerNode = 250 // in the units of a census
	w.faults.Byzantine, w.work = liars, w.work+stepsPerNode*int64(len(from))*int64(len(w.served))
	for n := range w.served {
		w.served[n], w.fooled[n] = 1<<len(from)-1, 0
	}
	for bit, source := range from {
		outcome := w.analyzer.Predict(source, w.faults)
		for _, n := range outcome.Unserved {
			w.served[n] &^= 1 << bit
		}
		for _, n := range outcome.Fooled {
			w.fooled[n] |= 1 << bit
		}
	}
	return w.served, w.fooled
}

// meters measure placements on every core.
type meters struct {
	followers []follower
	receiver  *zones.Node
}

func newMeters(r Request) meters {
	m, nodes := meters{receiver: r.Receiver}, r.Topology.Nodes()
	if len(r.Faults.Dead) > 0 {
		for range runtime.GOMAXPROCS(0) {
			m.followers = append(m.followers, &withDead{analyzer: analysis.New(r.Topology), faults: r.Faults, served: make([]uint64, nodes), fooled: make([]uint64, nodes)})
		}
		return m
	}
	for _, taker := range census.NewTeam(census.New(r.Topology)) {
		m.followers = append(m.followers, taker)
	}
	return m
}

func (m meters) work() (sum int64) {
	for _, f := range m.followers {
		sum += f.Work()
	}
	return sum
}

func (m meters) measure(ctx context.Context, placements, among [][]zones.Node) []Result {
	results := make([]Result, len(placements))
	var dealt atomic.Int64
	var workers sync.WaitGroup
	for _, f := range m.followers {
		workers.Go(func() {
			var tally census.Tally
			for i := dealt.Add(1) - 1; int(i) < len(results) && ctx.Err() == nil; i = dealt.Add(1) - 1 {
				results[i] = m.harm(f, &tally, placements[i], among[i])
			}
		})
	}
	workers.Wait()
	return results
}

func (m meters) harm(f follower, tally *census.Tally, liars, among []zones.Node) Result {
	r, listeners, heard := Result{Liars: liars}, among, 0
	if tally.Reset(); m.receiver != nil {
		listeners = []zones.Node{*m.receiver}
	}
	for from := range slices.Chunk(among, census.Width) {
		served, fooled := f.Follow(liars, from)
		for _, n := range listeners {
			heard, r.fooled = heard+bits.OnesCount64(served[n]), r.fooled+bits.OnesCount64(fooled[n])
		}
		tally.Add(served, listeners)
	}
	if r.Share = float64(heard) / float64(max(1, len(among))); m.receiver == nil {
		r.Share = tally.Reliable()
	}
	return r
}

// Hearing lists the correct sources for which a receiver is not served, and those of them that it can be fooled about.
func Hearing(ctx context.Context, t zones.Topology, faults analysis.Faults, receiver zones.Node) (unheard, fooledAbout []zones.Node, _ error) {
	r := Request{Topology: t, Faults: faults, Receiver: &receiver}
	f := newMeters(r).followers[0]
	for from := range slices.Chunk(nodeset.Minus(r.places(), faults.Byzantine), census.Width) {
		if ctx.Err() != nil {
			break
		}
		served, fooled := f.Follow(faults.Byzantine, from)
		for bit, source := range from {
			if served[receiver]>>bit&1 == 0 {
				unheard = append(unheard, source)
			}
			if fooled[receiver]>>bit&1 == 1 {
				fooledAbout = append(fooledAbout, source)
			}
		}
	}
	return unheard, fooledAbout, ctx.Err()
}
