package watch

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"io/fs"
	"net"
	"net/http"
	"time"

	"golang.org/x/net/netutil"

	"github.com/zonecast/zonecast/internal/sys/sleep"
	"github.com/zonecast/zonecast/zones"
)

const (
	maxConnections = 128
	maxHeader      = 64 << 10 // browsers send the cookies of all that runs on localhost
	viewerTimeout  = 10 * time.Second
)

//go:embed page
var embedded embed.FS

// Serve answers browsers until ctx ends.
func (w *Watcher) Serve(ctx context.Context, listener net.Listener) error {
	server := http.Server{
		Handler: w.handler(), MaxHeaderBytes: maxHeader,
		ReadHeaderTimeout: viewerTimeout, WriteTimeout: viewerTimeout, IdleTimeout: viewerTimeout,
	}
	defer context.AfterFunc(ctx, func() { _ = server.Close() })()
	if err := server.Serve(netutil.LimitListener(listener, maxConnections)); !errors.Is(err, http.ErrServerClosed) {
		return err
	}
	return nil
}

func (w *Watcher) handler() http.Handler {
	page, _ := fs.Sub(embedded, "page") // the name is valid
	mux := http.NewServeMux()
	mux.Handle("GET /", http.FileServerFS(page))
	mux.HandleFunc("GET /plan", func(rw http.ResponseWriter, _ *http.Request) { respond(rw, w.scene) })
	mux.Handle("GET /frames", w.about("source", w.serveFrames))
	mux.Handle("GET /zones", w.about("node", func(rw http.ResponseWriter, _ *http.Request, node zones.Node) {
		respond(rw, append([]zones.Zone{}, w.topology.MyCtr(node)...))
	}))
	mux.Handle("GET /inspection", w.about("node", w.serveInspection))
	return guard(mux)
}

// about serves a route whose parameter names a node.
func (w *Watcher) about(parameter string, serve func(http.ResponseWriter, *http.Request, zones.Node)) http.HandlerFunc {
	return func(rw http.ResponseWriter, r *http.Request) {
		if node, err := w.topology.Parse(r.URL.Query().Get(parameter)); err != nil {
			http.Error(rw, err.Error(), http.StatusBadRequest)
		} else {
			serve(rw, r, node)
		}
	}
}

func (w *Watcher) serveInspection(rw http.ResponseWriter, r *http.Request, node zones.Node) {
	if member, err := w.mesh.Member(w.topology.Name(node)); err != nil {
		respond(rw, inspection{Problem: err.Error()})
	} else {
		respond(rw, inspect(r.Context(), member, r.URL.Query().Get("source")))
	}
}

// serveFrames writes a line of JSON for each new frame.
func (w *Watcher) serveFrames(rw http.ResponseWriter, r *http.Request, source zones.Node) {
	t, err := w.join(source)
	if err != nil {
		http.Error(rw, err.Error(), http.StatusTooManyRequests)
		return
	}
	defer w.leave(t)
	rw.Header().Set("Content-Type", "application/x-ndjson")
	viewer := http.NewResponseController(rw)
	for sent := (*[]byte)(nil); sleep.For(r.Context(), frameEvery/4); {
		if newest := t.frame.Load(); newest != sent {
			sent = newest
			_ = viewer.SetWriteDeadline(time.Now().Add(viewerTimeout)) // these fail in Flush too
			_, _ = rw.Write(*sent)
			if viewer.Flush() != nil {
				return
			}
		}
	}
}

func respond[A scene | inspection | []zones.Zone](rw http.ResponseWriter, answer A) {
	rw.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(rw).Encode(answer) // the viewer has gone
}
