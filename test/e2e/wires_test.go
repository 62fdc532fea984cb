package e2e

import (
	"io"
	"net"
	"sync"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

// wires carries every link of a mesh, so that a test can cut them without root.
type wires struct {
	mu    sync.Mutex
	isCut map[string]bool
	open  map[net.Conn][2]string
}

// wiretap puts a relay between the nodes of a mesh that has not yet started.
func wiretap(t *testing.T, m *rig.Mesh, nodes []string) *wires {
	t.Helper()
	w := &wires{isCut: map[string]bool{}, open: map[net.Conn][2]string{}}
	for _, node := range nodes {
		for _, far := range settingsOf(t, m, node).Neighbours {
			listener, err := net.Listen("tcp", "127.0.0.1:0")
			rig.Check(t, err)
			t.Cleanup(func() { _ = listener.Close() })
			m.Edit(node, "'"+far.Address+"'", "'"+listener.Addr().String()+"'")
			go func() {
				for in, err := listener.Accept(); err == nil; in, err = listener.Accept() {
					go w.carry(in, far.Address, [2]string{node, far.Name})
				}
			}()
		}
	}
	return w
}

func (w *wires) carry(in net.Conn, address string, ends [2]string) {
	defer in.Close()
	out, err := net.Dial("tcp", address)
	if err != nil {
		return
	}
	defer out.Close()
	w.change(func() { w.open[in] = ends })
	defer w.change(func() { delete(w.open, in) })
	go func() {
		_, _ = io.Copy(in, out)
		_ = in.Close()
	}()
	_, _ = io.Copy(out, in)
}

func (w *wires) cut(node string, isCut bool) { w.change(func() { w.isCut[node] = isCut }) }

func (w *wires) change(do func()) {
	w.mu.Lock()
	defer w.mu.Unlock()
	do()
	for conn, ends := range w.open {
		if w.isCut[ends[0]] || w.isCut[ends[1]] {
			_ = conn.Close()
		}
	}
}
