package daemon

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"golang.org/x/time/rate"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon/internal/api"
	"github.com/zonecast/zonecast/internal/folder/store"
	"github.com/zonecast/zonecast/protocol"
)

const (
	// retryEvery is the pause between tries of a disk that has failed a commit.
	retryEvery = time.Second
	// slowCommit is how long a commit may take before the disk is said to hang.
	slowCommit = 10 * time.Second
)

// A publisher takes batches to the disk, and only then to the protocol. Those
// that arrive during one sync share the next.
type publisher struct {
	rate    *rate.Limiter
	waiting []*request // bounded by the API

	commit     *store.Commit // being written, beside the loop
	committing []*request    // none for a probe
	began      time.Time
	written    chan error

	// The last commit's failure stands until a probe or another succeeds.
	failure  error
	failed   *store.Commit
	failedAt time.Time

	numbering numbering
	overtaken overtaking
	published uint64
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
	n.meetNeighbours()
	retry := p.failure == nil || time.Since(p.failedAt) > retryEvery
	if (n.store.Wiped() || n.halted()) && retry && p.commit == nil {
		if err := n.resumeIfSafe(); err != nil {
			p.noteDisk(nil, err)
			p.refuseWaiting(notStored(err))
		}
	}
	n.noteOvertaken()
	n.noteUnvouched()
	n.core.Withhold(n.vetting() || n.halted() || n.store.Wiped())
	if p.waiting = slices.DeleteFunc(p.waiting, n.settle); p.commit != nil {
		return
	}
	if len(p.waiting) > 0 && n.numbered() {
		n.commitWaiting()
	}
	if failed := p.failed; failed != nil && p.commit == nil && retry {
		p.begin(failed, failed.Probe)
	}
}

func (p *publisher) begin(commit *store.Commit, write func() error) {
	p.commit, p.began = commit, time.Now()
	go func() { p.written <- write() }()
}

func (n *node) commitWaiting() {
	p := &n.publisher
	batches := fitting(p.waiting, min(n.core.Room(), n.Limits().MaxBatch))
	if len(batches) == 0 {
		return
	}
	commit := n.store.Prepare(batches)
	p.committing = slices.Clone(p.waiting[:len(batches)])
	p.waiting = slices.Delete(p.waiting, 0, len(batches))
	p.begin(commit, commit.Write)
}

// settle answers a request that needs no commit, or can get none.
func (n *node) settle(r *request) (answered bool) {
	switch first, stored := n.store.Receipt(r.batch.Key); {
	case stored && !n.doubted(first):
		n.acknowledge(r, first)
	case r.ctx.Err() != nil:
		r.done <- r.ctx.Err()
	case n.reviser.Retired:
		r.done <- api.Errorf(client.ErrInvalid, "not published, as %s: publish at another", retiredText)
	case len(r.batch.Values) > n.Limits().MaxBatch: // since a revision lowered it
		r.done <- checkBatch(r.batch.Values, n.Limits())
	case n.diskError != nil:
		r.done <- notStored(n.diskError)
	case n.cloned():
		r.done <- api.Errorf(client.ErrStorage, "not published: %s", n.cloneText())
	case n.halted() && !n.mayYetAgree():
		r.done <- api.Errorf(client.ErrStorage, "not published: %s", n.doubt())
	default:
		return false
	}
	return true
}

// fitting returns the first batches for which there is room. A retry that has
// caught up with its original waits, to be answered from the receipt.
func fitting(waiting []*request, room int) (batches []store.Batch) {
	size := 0
	for _, r := range waiting {
		size += sizeOf(r.batch.Values)
		retry := r.batch.Key != store.Key{} && slices.ContainsFunc(batches, func(b store.Batch) bool { return b.Key == r.batch.Key })
		if room -= len(r.batch.Values); room < 0 || size > maxBatchBytes || retry {
			break
		}
		batches = append(batches, r.batch)
	}
	return batches
}

func (n *node) finishCommit(err error) {
	p := &n.publisher
	if p.noteDisk(p.commit, err); err == nil && len(p.committing) > 0 {
		n.store.Finish(p.commit)
	}
	for _, r := range p.committing {
		if err != nil {
			r.done <- notStored(err)
			continue
		}
		first := n.ownNext()
		for _, value := range r.batch.Values {
			n.core.Init(value)
		}
		p.published += uint64(len(r.batch.Values))
		n.noteOvertaken()
		n.acknowledge(r, first)
	}
	p.commit, p.committing = nil, nil
}

func (n *node) acknowledge(r *request, first uint64) {
	r.receipt = client.Receipt{Source: n.settings.Name, First: first, Last: first + uint64(len(r.batch.Values)) - 1}
	if name, _ := n.store.Continued(); name != "" {
		r.receipt.Mesh = n.storeName()
	}
	r.receipt.Warning = n.receiptWarning(first)
	r.done <- nil
}

// noteDisk keeps the outcome of a commit, and logs each change.
func (p *publisher) noteDisk(commit *store.Commit, err error) {
	if err != nil && p.failure == nil {
		storeLog.Errorf("publishing fails, as %s", cannotWrite(err))
	} else if err == nil && p.failure != nil {
		storeLog.Info("publishing works again")
	}
	if p.failure, p.failed = err, nil; err != nil {
		p.failed, p.failedAt = commit, time.Now()
	}
}

func cannotWrite(err error) string {
	return fmt.Sprintf("the node cannot write to its disk (%v): %s", err, store.Advice(err))
}

func notStored(err error) error {
	if errors.Is(err, store.ErrNotUndone) {
		return api.Errorf(client.ErrStorage, "not published, unless it turns up after a restart, as %s; then try again under the same key", cannotWrite(err))
	}
	return api.Errorf(client.ErrStorage, "not published, as %s, and try again", cannotWrite(err))
}

// publishWarnings says what keeps values from being published or accepted.
func (n *node) publishWarnings() (warnings []string) {
	p := &n.publisher
	if warning := n.numberingWarning(); warning != "" {
		warnings = append(warnings, warning)
	}
	if len(p.waiting) > 0 && n.numbered() && n.core.Room() < len(p.waiting[0].batch.Values) {
		warnings = append(warnings, "publishing waits, as this node is half its history ahead of its neighbours: see that two of them are running")
	}
	switch {
	case n.diskError != nil:
		warnings = append(warnings, "nothing is accepted, and every link is closed, as "+cannotWrite(n.diskError))
	case p.failure != nil:
		warnings = append(warnings, "publishing fails, as "+cannotWrite(p.failure))
	case p.commit != nil && time.Since(p.began) > slowCommit:
		warnings = append(warnings, fmt.Sprintf("publishing waits, as the disk has taken over %v to sync a write: check the disk", slowCommit))
	}
	return warnings
}

func (n *node) awaitCommit() {
	if n.publisher.commit != nil {
		n.finishCommit(<-n.publisher.written)
	}
}

func (n *node) abandonPublishes() {
	n.awaitCommit()
	n.publisher.refuseWaiting(context.Canceled)
}

func (p *publisher) refuseWaiting(why error) {
	for _, r := range p.waiting {
		r.done <- why
	}
	p.waiting = nil
}
