package e2e

import (
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"golang.org/x/sys/unix"

	"github.com/zonecast/zonecast/internal/rig"
)

// Each outage counts, and a report takes longer than heal to be taken back. The moment
// in which one of two crossed calls gives way is shorter, but for a very busy machine.
func TestARestartOverSlowLinksWidensNoBorder(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "6", "--heal", "150ms", "--link-delay", "40ms")
	m.Do("restart", "--node", "3,3", "--node", "4,5", "--node", "2,1", "--node", "5,2")
	for node, neighbour := range map[string]string{"3,3": "3,4", "4,5": "4,6", "2,1": "2,2", "5,2": "5,3"} {
		status := m.Do("status", "--json")
		if !slices.Contains(m.Status(neighbour).EverHealed, node) || strings.Contains(status, fmt.Sprintf("%q:[", node)) {
			t.Errorf("the outage of %s did not count, or a border went round it: %s", node, status)
		}
	}
}

func TestARestartUnderLoadLosesNothingAndKeepsWhatEachNodeWas(t *testing.T) {
	t.Parallel()
	m := rig.Init(t, "--size", "3")
	up := m.Foreground("up", "--byzantine", "2,2=forge", "--link-delay", "15ms")
	rig.Check(t, rig.Unless(up.Lines.Scan(), "up has ended"))
	before := map[string]int{}
	for i := range 9 {
		node := fmt.Sprintf("%d,%d", i/3+1, i%3+1)
		before[node] = m.Status(node).PID
	}

	lines, feed := io.Pipe()
	defer feed.Close() //nolint:errcheck // closing a pipe cannot fail
	publisher, restarted := make(chan rig.Result, 1), make(chan rig.Result, 1)
	go func() {
		defer lines.Close() //nolint:errcheck // as above
		publisher <- m.Try(lines, "pub", "--node", "1,2", "--lines", "-")
	}()
	published := 0
	publish := func() {
		published++
		fmt.Fprint(feed, rig.Numbered(published, published))
	}
	publish()
	m.Expect("3,3", "1,2", rig.Numbered(1, 1))
	mostDown := rig.CountOutages(t, m)
	go func() { restarted <- m.Try(nil, "restart") }()
	for pace := time.Tick(5 * time.Millisecond); len(restarted) == 0; <-pace {
		publish()
	}
	rig.Check(t, feed.Close())
	if result := <-publisher; result.Code != 0 {
		t.Errorf("the publisher: %+v", result)
	}
	if result, most := <-restarted, mostDown(); result.Code != 0 || result.Stdout != "Restarted 9 nodes.\n" || most != 1 {
		t.Fatalf("%d were down at once: %+v", most, result)
	}

	ours, _ := unix.Getsid(0)
	for node, pid := range before {
		status := m.Status(node)
		session, _ := unix.Getsid(status.PID)
		if status.PID == pid || status.LinksUp != 4 || session == ours || (status.Byzantine == "forge") != (node == "2,2") {
			t.Errorf("process %d is now, in session %d: %+v", pid, session, status)
		}
		if command, err := os.ReadFile(fmt.Sprintf("/proc/%d/cmdline", status.PID)); err == nil && !strings.Contains(string(command), "15ms") {
			t.Errorf("node %s has lost its shaping: %q", node, command)
		}
		if node != "2,2" {
			m.Expect(node, "1,2", rig.Numbered(1, published))
		}
	}

	// None of the nodes is its child any more.
	rig.Check(t, up.Process.Signal(syscall.SIGINT), up.Wait())
	if stopped := m.Do("down"); stopped != "Stopped 0 nodes.\n" {
		t.Errorf("after Ctrl-C at up: %s", stopped)
	}
}
