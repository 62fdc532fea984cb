// Package watch serves the live page of a mesh. It learns everything through
// the nodes' own API, and asks them nothing while nobody is looking.
//
// A poll says who runs. A tracer follows one source at every node, and its
// comparison sets what they accept against what the source holds. Each viewer is
// sent the newest frame, so a slow one skips frames and nothing is queued.
// A recorder keeps the readings that one node holds, for the plots.
package watch

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"sync"
	"time"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/input/topofile"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/mesh/inquiry"
	"github.com/zonecast/zonecast/zones"
)

const (
	maxNodes   = 4096
	maxViewers = 16
	maxTracers = 4
	frameEvery = 100 * time.Millisecond
	askTimeout = 3 * time.Second
)

// A Watcher knows one mesh, and who is looking at it.
type Watcher struct {
	mesh     *mesh.Mesh
	topology zones.Topology
	scene    scene
	// QuietAfter is as for [latest.Sensor.Quiet]. Set it before Serve.
	QuietAfter time.Duration
	evidence   evidenceCache
	recorders  recorders
	poller     *poller

	mu      sync.Mutex
	tracers map[zones.Node]*tracer
	viewers int
}

// New lays out a mesh. Byzantine adds liars that its folder does not know of.
func New(m *mesh.Mesh, byzantine []zones.Node) (*Watcher, error) {
	if m.Names.Nodes() > maxNodes {
		return nil, fmt.Errorf("the page draws up to %d nodes, and this mesh has %d: use `zonecast audit`", maxNodes, m.Names.Nodes())
	}
	topology, err := m.Topology()
	if errors.Is(err, fs.ErrNotExist) && m.Parameters.Shape == config.ShapeGraph {
		return nil, fmt.Errorf("one node's folder does not describe the whole graph: give --dir the mesh's folder, or copy its topology.txt into %s", m.Dir)
	} else if err != nil {
		return nil, err
	}
	places, err := topofile.ReadPlaces(m.Dir)
	if err != nil {
		return nil, err
	}
	asker, err := inquiry.Open(m)
	if err != nil {
		return nil, err
	}
	return &Watcher{
		mesh: m, topology: topology, scene: sceneOf(m, topology, places), evidence: evidenceCache{inquiry: asker},
		poller: newPoller(m, topology, byzantine), tracers: map[zones.Node]*tracer{},
	}, nil
}

// join adds a viewer of a source, who must leave.
func (w *Watcher) join(source zones.Node) (*tracer, error) {
	w.mu.Lock()
	defer w.mu.Unlock()
	t := w.tracers[source]
	switch {
	case w.viewers == maxViewers:
		return nil, fmt.Errorf("%d pages are open, which is the limit: close one", maxViewers)
	case t == nil && len(w.tracers) == maxTracers:
		return nil, fmt.Errorf("%d sources are being followed, which is the limit: close a page", maxTracers)
	case t == nil:
		t = newTracer(w, source)
		w.tracers[source] = t
		var life context.Context
		life, t.stop = context.WithCancel(context.Background())
		go t.run(life)
	}
	w.viewers++
	t.viewers++
	return t, nil
}

func (w *Watcher) leave(t *tracer) {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.viewers--
	if t.viewers--; t.viewers == 0 {
		t.stop()
		delete(w.tracers, t.source)
	}
}
