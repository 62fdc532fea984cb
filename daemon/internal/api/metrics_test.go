package api

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"

	"github.com/zonecast/zonecast/client"
)

// A stuckNode's loop never takes a call.
type stuckNode struct{ Node }

func (stuckNode) Status(ctx context.Context) (client.Status, error) {
	<-ctx.Done()
	return client.Status{}, ctx.Err()
}

func TestAStuckNodeIsNotHealthy(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		answer := httptest.NewRecorder()
		Monitoring(stuckNode{}).ServeHTTP(answer, httptest.NewRequest(http.MethodGet, "/healthz", nil))
		if answer.Code != http.StatusServiceUnavailable || !strings.Contains(answer.Body.String(), "stuck for 5s") {
			t.Errorf("%d %s", answer.Code, answer.Body)
		}
	})
}
