package protocol

import (
	"fmt"

	"github.com/zonecast/zonecast/wire"
)

// Receive implements [Endpoint].
func (n *Node) Receive(q int, body []byte) error {
	records := wire.NewReader(body)
	for records.Next() {
		if err := n.handle(q, &records.Record); err != nil {
			return err
		}
	}
	return records.Err()
}

func (n *Node) handle(q int, r *wire.Record) error {
	switch {
	case r.Kind == wire.Ready:
		n.ready(q)
		return nil
	case int(r.Source) >= n.view.Nodes:
		return fmt.Errorf("%w: source %d is not in the mesh", wire.ErrMalformed, r.Source)
	case r.Kind == wire.Value && len(r.Value) > n.limits.MaxValue:
		return fmt.Errorf("%w: a value of %d bytes is over the limit of %d", wire.ErrMalformed, len(r.Value), n.limits.MaxValue)
	}

	st := n.stream(r.Source)
	n.touch(st)
	if st.source == n.view.Self {
		// Of all that is said in its own name, a node heeds only how far a
		// neighbour has got.
		if r.Kind == wire.Have {
			st.peers[q].reach(r.Seq)
		}
		return nil
	}
	switch r.Kind {
	case wire.Value:
		st.peers[q].reach(r.Seq + 1)
		n.enter(st, q, r.Seq, r.Value)
	case wire.Auth:
		n.diff(st, q, r.Seq, &r.Ticket, r.Zones)
	case wire.Have:
		st.peers[q].reach(r.Seq)
		n.hearFloor(st, q, r.Floor)
	case wire.Floor:
		n.hearFigure(st, q, r.Floor, n.links[q].fromWire(r.Zones))
	}
	return nil
}

// ready notes that the neighbour has named every source in which it has got
// anywhere, so that what it lacks is now known.
func (n *Node) ready(q int) {
	if l := &n.links[q]; !l.heardReady {
		l.heardReady = true
		for _, st := range n.inOrder {
			n.schedule(st, q)
		}
	}
}
