package byzantine

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
	"github.com/zonecast/zonecast/zones"
)

// maxQueued is where a liar stops asking its correct node for more to say.
const maxQueued = 1 << 14

// A tactic is the hooks of one strategy. Any may be nil.
type tactic struct {
	open   func(q int)
	hear   func(q int, r *wire.Record)
	alter  func(q int, r *utterance) (keep bool) // what the correct node would say
	invent func(q int, w *wire.Writer)
	spoil  func(q int, frame []byte) ([]byte, error)
	deaf   func(q int) bool
}

type utterance struct {
	wire.Record
	due time.Duration
}

// A liar stands between a correct node and its links.
type liar struct {
	protocol.Endpoint
	view    zones.View
	names   zones.Names
	limits  protocol.Limits
	tactics []tactic
	random  *rand.Rand

	queues    [][]utterance
	now, wake time.Duration
	honest    []byte
	writer    wire.Writer
}

// Wrap returns a node that follows the plan, built round a correct one.
func (p Plan) Wrap(correct protocol.Endpoint, view zones.View, limits protocol.Limits) protocol.Endpoint {
	l := &liar{Endpoint: correct, view: view, names: p.names, limits: limits, queues: make([][]utterance, len(view.Neighbours))}
	var seed uint64
	for _, part := range p.parts {
		seed ^= part.seed
		l.tactics = append(l.tactics, part.build(l, &part))
	}
	l.random = rand.New(rand.NewPCG(seed, uint64(view.Self)))
	return l
}

// Check refuses a plan that names as a neighbour a node that is not one.
func (p Plan) Check(neighbours []zones.Node) error {
	for _, part := range p.parts {
		for _, q := range part.neighbours {
			if !slices.Contains(neighbours, q) {
				return fmt.Errorf("strategy %s: %s is not a neighbour of this node", part.name, p.names.Name(q))
			}
		}
	}
	return nil
}

func (l *liar) Open(q int) {
	l.Endpoint.Open(q)
	l.queues[q] = nil
	for _, t := range l.tactics {
		if t.open != nil {
			t.open(q)
		}
	}
}

func (l *liar) Listening(q int) bool {
	return !slices.ContainsFunc(l.tactics, func(t tactic) bool { return t.deaf != nil && t.deaf(q) })
}

func (l *liar) Receive(q int, body []byte) error {
	if err := l.Endpoint.Receive(q, body); err != nil {
		return err
	}
	for records := wire.NewReader(body); records.Next(); {
		for _, t := range l.tactics {
			if t.hear != nil && records.Record.Kind != wire.Ready {
				t.hear(q, &records.Record)
			}
		}
	}
	return nil
}

func (l *liar) Send(q int, buf []byte) (frame []byte, err error) {
	if err := l.overhear(q); err != nil {
		return nil, err
	}
	l.writer.Begin(buf)
	for len(l.queues[q]) > 0 && !l.writer.Full() && l.reached(l.queues[q][0].due) {
		l.writer.Record(&l.queues[q][0].Record)
		l.queues[q] = l.queues[q][1:]
	}
	for _, t := range l.tactics {
		if t.invent != nil {
			t.invent(q, &l.writer)
		}
	}
	frame = l.writer.End()
	for _, t := range l.tactics {
		if t.spoil != nil && err == nil {
			frame, err = t.spoil(q, frame)
		}
	}
	return frame, err
}

// overhear queues what is left of the correct node's records once every
// tactic has had its way with them.
func (l *liar) overhear(q int) (err error) {
	for len(l.queues[q]) < maxQueued {
		if l.honest, err = l.Endpoint.Send(q, l.honest); len(l.honest) == 0 {
			break
		}
		for records := wire.NewReader(bytes.Clone(wire.Body(l.honest))); records.Next(); {
			u := utterance{Record: records.Record}
			if !slices.ContainsFunc(l.tactics, func(t tactic) bool { return t.alter != nil && !t.alter(q, &u) }) {
				l.queues[q] = append(l.queues[q], u)
			}
		}
	}
	return err
}

func (l *liar) Tick(now time.Duration) {
	l.now = now
	l.Endpoint.Tick(now)
}

func (l *liar) Wake() (time.Duration, bool) {
	at, due := l.Endpoint.Wake()
	if l.wake > l.now && (!due || l.wake < at) {
		return l.wake, true
	}
	return at, due
}

// reached reports whether a time has come, and if not asks to be woken then.
func (l *liar) reached(at time.Duration) bool {
	if at > l.now && (l.wake <= l.now || at < l.wake) {
		l.wake = at
	}
	return at <= l.now
}
