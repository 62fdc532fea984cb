package watch

import (
	"context"
	"embed"
	"encoding/json"
	"errors"
	"io/fs"
	"net"
	"net/http"
	"strconv"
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
	mux.Handle("GET /sensors", w.about("node", w.serveSensors))
	mux.HandleFunc("GET /evidence", func(rw http.ResponseWriter, r *http.Request) {
		report := w.evidence.current(r.Context())
		_ = http.NewResponseController(rw).SetWriteDeadline(time.Now().Add(viewerTimeout)) // a large mesh has used up the first
		respond(rw, report)
	})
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
		before, _ := strconv.ParseUint(r.URL.Query().Get("before"), 10, 64) // anything else is the newest
		respond(rw, inspect(r.Context(), member, r.URL.Query().Get("source"), before))
	}
}

// serveSensors answers with a page of the sensors at a node, and perhaps at a second.
func (w *Watcher) serveSensors(rw http.ResponseWriter, r *http.Request, node zones.Node) {
	query, names := r.URL.Query(), []string{w.topology.Name(node)}
	if other := query.Get("compare"); other != "" && other != names[0] {
		names = append(names, other)
	}
	var held []*recorder
	for _, name := range names {
		member, err := w.mesh.Member(name)
		var recorder *recorder
		if err == nil {
			recorder, err = w.recorders.at(member)
		}
		if err != nil {
			respond(rw, sensorPage{Notices: []string{err.Error()}})
			return
		}
		held = append(held, recorder)
	}
	page, _ := strconv.Atoi(query.Get("page")) // anything else is the first
	respond(rw, sensorsAt(held, query.Get("find"), page, time.Now(), w.QuietAfter))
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

func respond[A scene | inspection | sensorPage | evidenceReport | []zones.Zone](rw http.ResponseWriter, answer A) {
	rw.Header().Set("Content-Type", "application/json")
	_ = json.NewEncoder(rw).Encode(answer) // the viewer has gone
}
