package export

import (
	"context"
	"errors"
	"net"
	"net/http"
	"time"

	"golang.org/x/net/netutil"
	"golang.org/x/sync/errgroup"

	"github.com/zonecast/zonecast/internal/sensor/latest"
)

const (
	maxConnections = 16
	requestTimeout = 30 * time.Second
	statusTimeout  = 2 * time.Second
)

// Serve keeps a follower going, and answers /metrics from it until the context
// ends. Of the settings, it takes MaxSeries and QuietAfter.
func Serve(ctx context.Context, listener net.Listener, follower *latest.Follower, settings Scrape) error {
	mux := http.NewServeMux()
	mux.HandleFunc("GET /metrics", func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), statusTimeout)
		defer cancel()
		_, err := follower.Node.Status(ctx)
		scrape := settings
		scrape.NodeUp = err == nil
		scrape.Sensors, scrape.Dropped = follower.Sensors()
		w.Header().Set("Content-Type", "text/plain; version=0.0.4; charset=utf-8")
		_, _ = w.Write(scrape.Append(nil, time.Now())) // the scraper may have gone
	})
	server := &http.Server{Handler: mux, ReadTimeout: requestTimeout, WriteTimeout: requestTimeout}
	group, ctx := errgroup.WithContext(ctx)
	group.Go(func() error {
		defer func() { _ = server.Close() }() // its listener is all that can fail
		return follower.Follow(ctx)
	})
	group.Go(func() error {
		if err := server.Serve(netutil.LimitListener(listener, maxConnections)); !errors.Is(err, http.ErrServerClosed) {
			return err
		}
		return nil
	})
	return group.Wait()
}
