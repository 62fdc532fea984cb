// Package audit compares what running nodes accepted with what was published,
// and with what the analysis promises.
package audit

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/zonecast/zonecast/internal/guarantee"
	"github.com/zonecast/zonecast/internal/input/nodeset"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/sys/sleep"
	"github.com/zonecast/zonecast/zones"
	"github.com/zonecast/zonecast/zones/analysis"
)

const pollEvery = 20 * time.Millisecond

// Options say what to audit.
type Options struct {
	// Source, if set, is the only one looked at.
	Source string
	// Byzantine adds liars that this folder does not know of.
	Byzantine []zones.Node
	// Wait is how long served nodes get to catch up.
	Wait time.Duration
}

// A Report sets what running nodes accepted against what was published, and
// against what the analysis promises.
type Report struct {
	// Byzantine nodes have been so in this epoch. Absent members do not answer.
	Byzantine, Absent []zones.Node
	// Sources has an entry for each correct source that could be asked.
	Sources map[zones.Node]*Findings
	// Checked counts the accepted values that were compared.
	Checked uint64
}

// Findings are how the correct, running nodes fared with one source.
type Findings struct {
	Published uint64
	// Fooled nodes hold a value that the source did not publish, or have
	// skipped one that it still offers. Behind nodes lack its last values.
	Fooled, Behind []zones.Node
	// Promised is the worst that the analysis allows.
	Promised analysis.Outcome
}

// Violations lists the findings that the analysis rules out.
func (a *Report) Violations() (violations []guarantee.Violation) {
	for _, source := range slices.Sorted(maps.Keys(a.Sources)) {
		f := a.Sources[source]
		violations = append(violations, guarantee.Find(source, f.Promised, f.Fooled, f.Behind)...)
	}
	return violations
}

type auditor struct {
	Report
	*mesh.Mesh
	options   Options
	epoch     uint64
	witnesses []mesh.Member // the correct members that answer
	mu        sync.Mutex
}

// Run reads the running members. Sources may go on publishing meanwhile.
func Run(ctx context.Context, m *mesh.Mesh, options Options) (*Report, error) {
	a := &auditor{Mesh: m, options: options}
	if err := a.findRunning(ctx); err != nil {
		return nil, err
	}
	if err := a.predict(ctx); err != nil {
		return nil, err
	}
	// The witnesses' places are taken before the sources are read, so that
	// every true value within them is known.
	places, err := a.awaitServed(ctx)
	if err != nil {
		return nil, err
	}
	truth, err := a.readTruth(ctx)
	if err != nil {
		return nil, err
	}
	if err := mesh.Each(a.witnesses, func(i int, w mesh.Member) error { return a.examine(ctx, w, places[i], truth) }); err != nil {
		return nil, err
	}
	for _, f := range a.Sources {
		slices.Sort(f.Fooled)
		slices.Sort(f.Behind)
	}
	return &a.Report, nil
}

func (a *auditor) findRunning(ctx context.Context) error {
	statuses := mesh.StatusesWithin(ctx, a.Members, max(a.options.Wait, mesh.StatusTimeout))
	for _, status := range statuses {
		a.epoch = max(a.epoch, status.Epoch)
	}
	if a.epoch == 0 {
		return errors.New("no node is running: start the mesh with `zonecast up`")
	}
	liars, err := a.Liars(a.epoch)
	a.Byzantine = nodeset.Of(liars, a.options.Byzantine)
	for i, member := range a.Members {
		switch {
		case nodeset.Has(a.Byzantine, member.Node):
		case statuses[i].Epoch == a.epoch:
			a.witnesses = append(a.witnesses, member)
		default:
			a.Absent = append(a.Absent, member.Node)
		}
	}
	return err
}

// predict counts an absent node as one that may keep values from others, but
// not as one that lies.
func (a *auditor) predict(ctx context.Context) error {
	topology, err := a.Topology()
	if err != nil {
		return err
	}
	sources := a.witnesses
	if a.options.Source != "" {
		only, err := a.Member(a.options.Source)
		if sources = []mesh.Member{only}; err != nil {
			return err
		} else if !slices.Contains(a.witnesses, only) {
			return fmt.Errorf("source %s is Byzantine or not running, so there is no truth to compare with", only.Name)
		}
	}
	analyzer, faulty := analysis.New(topology), slices.Concat(a.Byzantine, a.Absent)
	a.Sources = map[zones.Node]*Findings{}
	for _, source := range sources {
		own, err := placesOf(ctx, a.Mesh, source, source.Name)
		if err != nil {
			return err
		}
		f := &Findings{Published: own.of(source.Node).next - 1, Promised: analyzer.Exact(source.Node, a.Byzantine)}
		if a.Sources[source.Node] = f; len(a.Absent) > 0 {
			f.Promised.Unserved = analyzer.Exact(source.Node, faulty).Unserved
		}
	}
	return nil
}

func (a *auditor) awaitServed(ctx context.Context) ([]places, error) {
	patience, cancel := context.WithTimeout(ctx, a.options.Wait)
	defer cancel()
	all := make([]places, len(a.witnesses))
	return all, mesh.Each(a.witnesses, func(i int, w mesh.Member) (err error) {
		for {
			all[i], err = placesOf(ctx, a.Mesh, w, a.options.Source)
			if err != nil || !a.isOwed(w.Node, all[i]) || !sleep.For(patience, pollEvery) {
				return err
			}
		}
	})
}

func (a *auditor) isOwed(node zones.Node, reached places) bool {
	for source, f := range a.Sources {
		if reached.of(source).next <= f.Published && !nodeset.Has(f.Promised.Unserved, node) {
			return true
		}
	}
	return false
}

func (a *auditor) examine(ctx context.Context, w mesh.Member, reached places, truth map[zones.Node]*record) error {
	lied, checked := map[zones.Node]bool{}, uint64(0)
	err := a.readValues(ctx, w, a.options.Source, reached, func(source zones.Node, seq uint64, value []byte) {
		if r := truth[source]; r != nil && seq >= r.floor {
			lied[source] = lied[source] || !r.holds(seq, value)
			checked++
		}
	})
	a.mu.Lock()
	defer a.mu.Unlock()
	a.Checked += checked
	for source, f := range a.Sources {
		if lied[source] || reached.of(source).floor > truth[source].floor {
			f.Fooled = append(f.Fooled, w.Node)
		}
		if reached.of(source).next <= f.Published {
			f.Behind = append(f.Behind, w.Node)
		}
	}
	return err
}
