//go:build outside

package outside

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/rig"
)

// unitFor returns the unit, with its paths moved to where the test has things.
func unitFor(t *testing.T, meshDir string) string {
	unit := workplace{t: t, dir: checkout}.read("scripts/zonecast@.service")
	return strings.NewReplacer("/usr/local/bin/zonecast", rig.Binary, "/var/lib/zonecast", meshDir).Replace(unit)
}

func TestSystemdAcceptsTheUnit(t *testing.T) {
	w := workplace{t: t, dir: t.TempDir()}
	w.write("zonecast@.service", unitFor(t, w.dir))
	// It only warns of a setting that it does not know.
	if output := w.run("systemd-analyze", "verify", "./zonecast@3-4.service"); strings.Contains(output, "zonecast@") {
		t.Error(output)
	}
}

func TestTheUnitsCommandReportsReadinessAndStopsCleanly(t *testing.T) {
	m := rig.Init(t, "--size", "3")
	socket := filepath.Join(filepath.Dir(m.Dir), "n")
	notices, err := net.ListenPacket("unixgram", socket)
	rig.Check(t, err)
	t.Cleanup(func() { rig.Check(t, notices.Close()) })

	start := regexp.MustCompile(`(?m)^ExecStart=(.*)`).FindStringSubmatch(unitFor(t, m.Dir))[1]
	words := strings.Fields(strings.ReplaceAll(start, "%i", "2-3"))
	node := exec.Command(words[0], words[1:]...)
	node.Env = append(os.Environ(), "NOTIFY_SOCKET="+socket)
	service := launch(t, node)

	notice := make([]byte, 256)
	rig.Check(t, notices.SetDeadline(time.Now().Add(rig.Patience)))
	n, _, err := notices.ReadFrom(notice)
	rig.Check(t, err, rig.Unless(string(notice[:n]) == "READY=1", "the notice is %q", notice[:n]))
	m.Do("pub", "--node", "2,3", "ready means that this works")
	rig.Check(t, rig.Unless(service.stop(syscall.SIGTERM) == 0, "it did not stop cleanly:\n%s", service.said()))
}
