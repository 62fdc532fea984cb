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
}

// A report keeps a Health, and logs it no faster than an attacker can be let
// to fill a disk.
type report struct {
	subject string
	lines   *rate.Limiter

	mu     sync.Mutex
	health Health
	logged string
}

func newReport(subject string) *report {
	return &report{subject: subject, lines: rate.NewLimiter(rate.Every(time.Minute), 10)}
}

func (r *report) opened() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.health.Opens++
	if r.health.Mismatch, r.logged = false, ""; r.lines.Allow() {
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

// Health returns the history of link q.
func (m *Manager) Health(q int) Health {
	health := m.lines[q].report.read()
	if m.lines[q].gate.has(evicted) {
		health.Problem, health.Mismatch = "evicted", false
	}
	return health
}

// Strangers returns the history of connections that reached no link.
func (m *Manager) Strangers() Health { return m.strangers.read() }
