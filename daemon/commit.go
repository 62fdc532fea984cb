package daemon

import (
	"context"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon/internal/api"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/protocol"
)

// resumeGrace is how long a wiped source waits for its last neighbour.
const resumeGrace = 5 * time.Second

// A publisher takes batches to the disk, and only then to the protocol. Those
// that arrive during one sync share the next.
type publisher struct {
	rate    *rate.Limiter
	waiting []*request // bounded by the API

	commit     *store.Commit // being written, beside the loop
	committing []*request
	written    chan error

	published uint64
	resumedAt uint64
}

type request struct {
	ctx     context.Context
	batch   store.Batch
	receipt client.Receipt
	done    chan error
}

func newPublisher(limits protocol.Limits) publisher {
	return publisher{rate: rate.NewLimiter(rate.Limit(limits.Rate), limits.History/2), written: make(chan error, 1)}
}

func (n *node) startCommit() {
	p := &n.publisher
	if n.store.Wiped() {
		n.resume()
	}
	if p.waiting = slices.DeleteFunc(p.waiting, n.settle); len(p.waiting) == 0 || p.commit != nil || n.store.Wiped() {
		return
	}
	batches := fitting(p.waiting, min(n.core.Room(), n.Limits().MaxBatch))
	if len(batches) == 0 {
		return
	}
	commit := n.store.Prepare(batches)
	p.commit, p.committing = commit, slices.Clone(p.waiting[:len(batches)])
	p.waiting = slices.Delete(p.waiting, 0, len(batches))
	go func() { p.written <- commit.Write() }()
}

// settle answers a request that needs no commit, or can get none.
func (n *node) settle(r *request) (answered bool) {
	switch first, stored := n.store.Receipt(r.batch.Key); {
	case stored:
		n.acknowledge(r, first)
	case r.ctx.Err() != nil:
		r.done <- r.ctx.Err()
	case n.diskError != nil:
		r.done <- notStored(n.diskError)
	default:
		return false
	}
	return true
}

// fitting returns the first batches for which there is room. A retry that has
// caught up with its original waits, to be answered from the receipt.
func fitting(waiting []*request, room int) (batches []store.Batch) {
	for _, r := range waiting {
		retry := r.batch.Key != store.Key{} && slices.ContainsFunc(batches, func(b store.Batch) bool { return b.Key == r.batch.Key })
		if room -= len(r.batch.Values); room < 0 || retry {
			break
		}
		batches = append(batches, r.batch)
	}
	return batches
}

func (n *node) finishCommit(err error) {
	p := &n.publisher
	if err == nil {
		n.store.Finish(p.commit)
	}
	for _, r := range p.committing {
		if err != nil {
			r.done <- notStored(err)
			continue
		}
		_, first := n.store.Range(n.view.Self)
		for _, value := range r.batch.Values {
			n.core.Init(value)
		}
		p.published += uint64(len(r.batch.Values))
		n.acknowledge(r, first)
	}
	p.commit, p.committing = nil, nil
}

func (n *node) acknowledge(r *request, first uint64) {
	r.receipt = client.Receipt{Source: n.settings.Name, First: first, Last: first + uint64(len(r.batch.Values)) - 1}
	if n.core.Stale() {
		r.receipt.Warning = staleWarning
	} else if first == n.publisher.resumedAt {
		r.receipt.Warning = resumedWarning(first)
	}
	r.done <- nil
}

func notStored(err error) error {
	return api.Errorf(client.ErrStorage, "not published, as the node cannot write to its disk (%v): make room and try again", err)
}

func (n *node) abandonPublishes() {
	if n.publisher.commit != nil {
		n.finishCommit(<-n.publisher.written)
	}
	n.publisher.refuseWaiting(context.Canceled)
}

func (p *publisher) refuseWaiting(why error) {
	for _, r := range p.waiting {
		r.done <- why
	}
	p.waiting = nil
}

// resume finds a source whose store was wiped a seq that it cannot have used.
func (n *node) resume() {
	seq, known := n.core.ResumePoint(time.Since(n.started) > resumeGrace)
	if !known {
		return
	}
	seq, err := n.store.Resume(seq)
	if err != nil {
		n.publisher.refuseWaiting(notStored(err))
		return
	}
	n.core.Resume(seq)
	n.publisher.resumedAt = seq
	log.Warn(resumedWarning(seq))
}
