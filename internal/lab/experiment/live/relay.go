package live

import (
	"context"
	"io"
	"net"
	"sync"
)

// A relay carries one link, so that it can be cut without root. Only the links
// that some fault cuts have one.
type relay struct {
	listener net.Listener
	target   string

	mu    sync.Mutex
	open  context.Context // ends when the link is cut
	sever context.CancelFunc
}

func newRelay(ctx context.Context, target string) (*relay, error) {
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", "127.0.0.1:0")
	if err != nil {
		return nil, err
	}
	r := &relay{listener: listener, target: target}
	r.mend(ctx)
	context.AfterFunc(ctx, func() { _ = listener.Close() })
	go func() {
		for near, err := listener.Accept(); err == nil; near, err = listener.Accept() {
			go r.carry(near)
		}
	}()
	return r, nil
}

func (r *relay) mend(ctx context.Context) {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.open, r.sever = context.WithCancel(ctx)
}

func (r *relay) cut() {
	r.mu.Lock()
	defer r.mu.Unlock()
	r.sever()
}

func (r *relay) carry(near net.Conn) {
	defer near.Close()
	r.mu.Lock()
	ctx, hangUp := context.WithCancel(r.open)
	r.mu.Unlock()
	defer hangUp()
	far, err := new(net.Dialer).DialContext(ctx, "tcp", r.target)
	if err != nil {
		return
	}
	defer far.Close()
	pass := func(to, from net.Conn) {
		_, _ = io.Copy(to, from) // the nodes say why their link ended
		hangUp()
	}
	go pass(far, near)
	go pass(near, far)
	<-ctx.Done()
}
