// Package inquiry gathers the testimony of a mesh's nodes, from the nodes or
// from files, and has their neighbours evict one.
package inquiry

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/judge/evidence"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/zones"
)

// patience is how long a node gets to answer.
const patience = 5 * time.Second

// An Inquiry is about one mesh. It is not safe for concurrent use.
type Inquiry struct {
	// OverTCP reaches the members through the api in their node.toml, with the
	// token in their folder, as they run on other hosts.
	OverTCP bool
	// Warn, if set, is told of testimony that cannot be used.
	Warn func(string)

	mesh     *mesh.Mesh
	topology zones.Topology
}

// Open needs the whole topology, which a graph's single node does not have.
func Open(m *mesh.Mesh) (*Inquiry, error) {
	topology, err := m.Topology()
	if err != nil {
		return nil, fmt.Errorf("this needs the folder of the whole mesh, or of a host: %w", err)
	}
	return &Inquiry{mesh: m, topology: topology}, nil
}

// Judge is [evidence.Judge] for the mesh.
func (q *Inquiry) Judge(h evidence.Hearing) evidence.Report { return evidence.Judge(q.topology, h) }

// Hear asks the members for both rounds. It fails only if none answers.
func (q *Inquiry) Hear(ctx context.Context) (h evidence.Hearing, err error) {
	if h.First, err = q.ask(ctx, q.mesh.Members, nil); err != nil {
		return h, err
	}
	h.Second, err = q.askAgain(ctx, h)
	return h, err
}

// askAgain spares the members that let the first round wait in vain.
func (q *Inquiry) askAgain(ctx context.Context, h evidence.Hearing) (map[zones.Node]*evidence.Testimony, error) {
	var heard []mesh.Member
	for _, member := range q.mesh.Members {
		if h.First[member.Node] != nil {
			heard = append(heard, member)
		}
	}
	return q.ask(ctx, heard, h.Questions(q.topology))
}

// ErrNobody means that no node has given testimony.
var ErrNobody = errors.New("no node gives any evidence")

func (q *Inquiry) ask(ctx context.Context, members []mesh.Member, questions evidence.Questions) (map[zones.Node]*evidence.Testimony, error) {
	var mu sync.Mutex
	round, silence := map[zones.Node]*evidence.Testimony{}, errors.New("there is none to ask")
	_ = mesh.Each(members, func(_ int, member mesh.Member) error { // which cannot fail
		t, err := q.testimony(ctx, member, questions)
		mu.Lock()
		defer mu.Unlock()
		if err == nil {
			round[member.Node] = t
		} else if silence = err; ctx.Err() == nil && (q.OverTCP || !errors.Is(err, client.ErrDown)) {
			q.warnf("%s gives no evidence: %.300s", member.Name, err)
		}
		return nil
	})
	if ctx.Err() != nil {
		return nil, ctx.Err()
	} else if len(round) == 0 {
		return nil, fmt.Errorf("%w: %w", ErrNobody, silence)
	}
	return round, nil
}

func (q *Inquiry) testimony(ctx context.Context, member mesh.Member, questions evidence.Questions) (t *evidence.Testimony, err error) {
	err = q.call(ctx, member, func(ctx context.Context, node *client.Client) error {
		said, err := node.Testimony(ctx, questions)
		if err != nil {
			return err
		}
		t = new(evidence.Testimony)
		if err := json.Unmarshal(said, t); err != nil {
			return fmt.Errorf("its answer is no testimony: %w", err)
		} else if t.Node != member.Name {
			return fmt.Errorf("it answers as %q", t.Node)
		}
		return q.check(t)
	})
	return t, err
}

// check refuses testimony whose seqs would mean something else.
func (q *Inquiry) check(t *evidence.Testimony) error {
	switch own := q.mesh.Parameters; {
	case t.Version != evidence.Version:
		return fmt.Errorf("its testimony is format %d, and this release reads %d", t.Version, evidence.Version)
	case t.Mesh != own.ID:
		return errors.New("it is of another mesh")
	case t.Epoch != own.Epoch:
		return fmt.Errorf("it is in epoch %d, and %s in %d", t.Epoch, q.mesh.Dir, own.Epoch)
	}
	return nil
}

func (q *Inquiry) warnf(format string, args ...any) {
	if q.Warn != nil {
		q.Warn(fmt.Sprintf(format, args...))
	}
}
