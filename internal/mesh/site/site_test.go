package site

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

func TestMain(m *testing.M) { os.Exit(rig.Main(m)) }

// A testHost is a deployed site, whose binary is a few bytes until it has nodes to start.
type testHost struct {
	*rig.Mesh
	t    *testing.T
	site *Site
}

func newHost(t *testing.T) testHost {
	home := t.TempDir()
	s := &Site{Dir: filepath.Join(home, "mesh"), Executable: filepath.Join(home, "zonecast"), Deployed: true}
	write(t, s.Executable, "one")
	return testHost{rig.At(t, s.Dir), t, s}
}

func (h testHost) ask(request Request) Reply {
	h.t.Helper()
	reply, err := h.site.Do(h.t.Context(), request)
	rig.Check(h.t, err, rig.Unless(len(reply.Problems) == 0, "%v", reply.Problems))
	return reply
}

// install also holds Preview to what then happens.
func (h testHost) install(d *Delivery) *Installed {
	h.t.Helper()
	due := exists(h.Dir, RestartDue)
	foreseen, err := h.site.Preview(d)
	done := h.ask(Request{Install: d}).Install
	rig.Check(h.t, err, rig.Unless(foreseen == done.Changed || due || d.Start, "a change was foreseen: %t, and made: %t", foreseen, done.Changed))
	return done
}

func (h testHost) refuses(d *Delivery, reason string) {
	h.t.Helper()
	_, err := h.site.Preview(d)
	wantError(h.t, err, reason)
	_, err = h.site.Do(h.t.Context(), Request{Install: d})
	wantError(h.t, err, reason)
}

func pack(t *testing.T, dir string) *Delivery {
	t.Helper()
	d, err := Pack(dir)
	rig.Check(t, err)
	return d
}

// initHosts writes a 3x3 mesh with a column on each of three hosts, which are never reached.
func initHosts(t *testing.T) (top string) {
	list := filepath.Join(t.TempDir(), "hosts.txt")
	write(t, list, "pi@pi:2222\nb.example\nc.example\n")
	return rig.Init(t, "--size", "3", "--hosts", list).Dir
}

func write(t *testing.T, path, text string) {
	t.Helper()
	rig.Check(t, os.MkdirAll(filepath.Dir(path), 0o700), os.WriteFile(path, []byte(text), 0o700))
}

func read(t *testing.T, path ...string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(path...))
	rig.Check(t, err)
	return string(text)
}

func exists(path ...string) bool {
	_, err := os.Stat(filepath.Join(path...))
	return err == nil
}

func wantError(t *testing.T, err error, reason string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), reason) {
		t.Fatalf("want an error with %q, got %v", reason, err)
	}
}

func TestARequestOfALaterReleaseIsRefused(t *testing.T) {
	_, err := newHost(t).site.Do(t.Context(), Request{})
	wantError(t, err, "run the same release everywhere")
}
