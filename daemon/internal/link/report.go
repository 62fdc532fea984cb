package link

import (
	"context"
	"errors"
	"fmt"
	"sync"
	"time"

	"golang.org/x/time/rate"

	"github.com/zonecast/zonecast/internal/input/text"
)

// Health is the recent history of a link, or of the connections refused.
type Health struct {
	Opens    uint64
	Failures uint64
	Problem  string
	Mismatch bool
	// Late is set if the neighbour was last heard of in another revision.
	Late bool
	// Cloned is set if two running nodes have the neighbour's key. SeesClone is set if it says so of this node's.
	Cloned, SeesClone bool
}

// A report keeps a Health, and logs it no faster than an attacker can be let
// to fill a disk.
type report struct {
	subject string
	lines   *rate.Limiter

	mu     sync.Mutex
	health Health
	logged string
	// warnedAt is when the last hello came, if that said that this node is cloned.
	warnedAt time.Time
}

func newReport(subject string) *report {
	return &report{subject: subject, lines: rate.NewLimiter(rate.Every(time.Minute), 10)}
}

func (r *report) greeted(warned bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	if r.warnedAt = (time.Time{}); warned {
		r.warnedAt = time.Now()
	}
}

func (r *report) opened() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.health.Opens++
	if r.health.Mismatch, r.health.Late, r.logged = false, false, ""; r.lines.Allow() {
		log.Infof("%s is up", r.subject)
	}
}

func (r *report) failed(ctx context.Context, err error) {
	if ctx.Err() != nil || errors.Is(err, errRefused) {
		return // this node ended it
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.health.Failures++
	r.health.Problem = text.Escape(fmt.Sprintf("%.300s", err)) // it may quote a peer
	_, r.health.Mismatch = errors.AsType[mismatch](err)
	if _, isLate := errors.AsType[late](err); isLate { // which a call that is not answered does not take back
		r.health.Late = true
	}
	if r.health.Problem != r.logged && r.lines.Allow() {
		r.logged = r.health.Problem
		log.Warnf("%s: %s", r.subject, r.logged)
	}
}

func (r *report) read() Health {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.health
}

// warned holds for as long as that hello's session lasts, or else for a while.
func (r *report) warned(linked bool) bool {
	r.mu.Lock()
	defer r.mu.Unlock()
	return !r.warnedAt.IsZero() && (linked || time.Since(r.warnedAt) < cloneMemory)
}

// Health returns the history of link q.
func (m *Manager) Health(q int) Health {
	l := m.lines[q]
	health := l.report.read()
	switch {
	case l.gate.has(evicted):
		health.Problem, health.Mismatch = "evicted", false
	case l.gate.has(cannotStore):
		health.Problem, health.Mismatch = "this node cannot store, and stays away until it can", false
	case l.gate.has(left):
		health.Problem, health.Mismatch = "this node has left its revision", true
	}
	health.Cloned, health.SeesClone = l.seat.clonedFor() > 0, l.report.warned(l.seat.taken())
	return health
}

// Strangers returns the history of connections that reached no link.
func (m *Manager) Strangers() Health { return m.strangers.read() }
