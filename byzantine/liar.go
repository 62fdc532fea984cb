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

// hooks are what one strategy does. Any may be nil.
type hooks struct {
	open    func(q int)
	hear    func(q int, r *wire.Record)
	alter   func(q int, r *outgoing) (keep bool) // what the correct node would say
	invent  func(q int, w *wire.Writer)
	corrupt func(q int, frame []byte) ([]byte, error)
	stalled func(q int) bool
	refuses func(q int) bool
	tick    func()
}

type outgoing struct {
	wire.Record
	due time.Duration
}

// A liar stands between a correct node and its links.
type liar struct {
	protocol.Endpoint
	view   zones.View
	names  zones.Names
	limits protocol.Limits
	hooks  []hooks
	random *rand.Rand

	queues    [][]outgoing
	now, wake time.Duration
	honest    []byte
	writer    wire.Writer
}

// Wrap returns a node that follows the plan, built round a correct one.
func (p Plan) Wrap(correct protocol.Endpoint, view zones.View, limits protocol.Limits) protocol.Endpoint {
	l := &liar{Endpoint: correct, view: view, names: p.names, limits: limits, queues: make([][]outgoing, len(view.Neighbours))}
	var seed uint64
	for _, part := range p.parts {
		seed ^= part.seed
		l.hooks = append(l.hooks, part.build(l, &part))
	}
	l.random = rand.New(rand.NewPCG(seed, uint64(view.Self)))
	return l
}

// Attach is [Plan.Check] and [Plan.Wrap] in the form that the daemon's
// Options.Wrap takes.
func (p Plan) Attach(correct protocol.Endpoint, view zones.View, limits protocol.Limits) (protocol.Endpoint, error) {
	if err := p.Check(view.Neighbours); err != nil {
		return nil, err
	}
	return p.Wrap(correct, view, limits), nil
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
	for _, h := range l.hooks {
		if h.open != nil {
			h.open(q)
		}
	}
}

func (l *liar) Listening(q int) bool {
	return !slices.ContainsFunc(l.hooks, func(h hooks) bool { return h.stalled != nil && h.stalled(q) })
}

// Refuses has the daemon, or the simulator, keep a link down.
func (l *liar) Refuses(q int) bool {
	if inner, can := l.Endpoint.(interface{ Refuses(int) bool }); can && inner.Refuses(q) {
		return true
	}
	return slices.ContainsFunc(l.hooks, func(h hooks) bool { return h.refuses != nil && h.refuses(q) })
}

func (l *liar) Receive(q int, body []byte) error {
	if err := l.Endpoint.Receive(q, body); err != nil {
		return err
	}
	for records := wire.NewReader(body); records.Next(); {
		for _, h := range l.hooks {
			if h.hear != nil && records.Record.Kind != wire.Ready {
				h.hear(q, &records.Record)
			}
		}
	}
	return nil
}

func (l *liar) Send(q int, buf []byte) (frame []byte, err error) {
	if err := l.intercept(q); err != nil {
		return nil, err
	}
	l.writer.Begin(buf)
	for len(l.queues[q]) > 0 && !l.writer.Full() && l.reached(l.queues[q][0].due) {
		l.writer.Record(&l.queues[q][0].Record)
		l.queues[q] = l.queues[q][1:]
	}
	for _, h := range l.hooks {
		if h.invent != nil {
			h.invent(q, &l.writer)
		}
	}
	frame = l.writer.End()
	for _, h := range l.hooks {
		if h.corrupt != nil && err == nil {
			frame, err = h.corrupt(q, frame)
		}
	}
	return frame, err
}

// intercept queues what is left of the correct node's records once every
// strategy has had its way with them.
func (l *liar) intercept(q int) (err error) {
	for len(l.queues[q]) < maxQueued {
		if l.honest, err = l.Endpoint.Send(q, l.honest); len(l.honest) == 0 {
			break
		}
		for records := wire.NewReader(bytes.Clone(wire.Body(l.honest))); records.Next(); {
			u := outgoing{Record: records.Record}
			if !slices.ContainsFunc(l.hooks, func(h hooks) bool { return h.alter != nil && !h.alter(q, &u) }) {
				l.queues[q] = append(l.queues[q], u)
			}
		}
	}
	return err
}

func (l *liar) Tick(now time.Duration) {
	l.now = now
	l.Endpoint.Tick(now)
	for _, h := range l.hooks {
		if h.tick != nil {
			h.tick()
		}
	}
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
