package watch

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"go.uber.org/goleak"

	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/zones"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// emptyWatcher watches a folder that holds none of its mesh's nodes.
func emptyWatcher(t *testing.T) *Watcher {
	t.Helper()
	parameters := config.Mesh{Epoch: 1, Geometry: config.Geometry{Protocol: "zones", Shape: "torus", Size: "5", Zones: "squares", Order: 1}}
	lattice, err := parameters.Lattice()
	if err != nil {
		t.Fatal(err)
	}
	w, err := New(&mesh.Mesh{Parameters: parameters, Names: lattice}, nil)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

func TestOnlyThePageItselfIsAnswered(t *testing.T) {
	handler := emptyWatcher(t).handler()
	for _, c := range []struct {
		url, origin, site string
		want              int
	}{
		{"http://127.0.0.1:8080/plan", "http://127.0.0.1:8080", "same-origin", http.StatusOK},
		{"http://localhost:9000/plan", "", "", http.StatusOK},
		{"http://[::1]/zones?node=1,1", "", "", http.StatusOK},
		{"http://localhost/", "", "cross-site", http.StatusOK},
		{"http://localhost/zones?node=9,9", "", "", http.StatusBadRequest},
		{"http://rebound.example:8080/plan", "", "", http.StatusForbidden},
		{"http://localhost.example/", "", "", http.StatusForbidden},
		{"http://127.0.0.1:8080/plan", "http://127.0.0.1:8081", "", http.StatusForbidden},
		{"http://127.0.0.1:8080/plan", "null", "", http.StatusForbidden},
		{"http://127.0.0.1:8080/plan", "", "cross-site", http.StatusForbidden},
	} {
		request, response := httptest.NewRequest(http.MethodGet, c.url, nil), httptest.NewRecorder()
		request.Header.Set("Origin", c.origin)
		request.Header.Set("Sec-Fetch-Site", c.site)
		handler.ServeHTTP(response, request)
		if response.Code != c.want || !strings.HasPrefix(response.Header().Get("Content-Security-Policy"), "default-src 'none'") {
			t.Errorf("%+v: got %d, %v", c, response.Code, response.Header())
		}
	}
}

func TestViewersAndSourcesAreBounded(t *testing.T) {
	w := emptyWatcher(t)
	var joined []*tracer
	join := func(source int) bool {
		tracer, err := w.join(zones.Node(source))
		if err == nil {
			joined = append(joined, tracer)
		}
		return err == nil
	}
	for viewer := range maxViewers {
		if !join(viewer % maxTracers) {
			t.Fatalf("viewer %d was refused", viewer)
		} else if viewer == maxTracers && join(maxTracers) {
			t.Fatal("one source too many is followed")
		}
	}
	if join(0) {
		t.Error("one viewer too many has joined")
	}
	for _, tracer := range joined {
		w.leave(tracer)
	}
	if w.viewers != 0 || len(w.tracers) != 0 {
		t.Errorf("%d viewers and %d tracers remain", w.viewers, len(w.tracers))
	}
}
