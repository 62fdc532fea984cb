package e2e

import (
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/internal/rig"
)

func TestShapedLinksDelayEveryHopAndTheNodesStayCorrect(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3", "--link-delay", "60ms", "--link-jitter", "10ms", "--link-rate", "10mbit")
	for _, ends := range [][2]string{{"1,1", "2,2"}, {"2,2", "1,1"}} {
		began := time.Now()
		m.Publish(ends[0], 1, 200)
		m.Expect(ends[1], ends[0], rig.Numbered(1, 200))
		if took := time.Since(began); took < 100*time.Millisecond {
			t.Errorf("two hops took %v", took)
		}
	}
	if status := m.Status("1,1"); status.Byzantine != "" || m.Audit().Checked == 0 {
		t.Errorf("%+v", status)
	}
}

// The outside suite has slower links, and longer backlogs.
func TestAFrameMayTakeLongerThanSilenceIsBorne(t *testing.T) {
	t.Parallel()
	m := rig.Init(t, "--size", "3", "--max-value", "65536")
	backlog := strings.Repeat("x", 44_000) + "\n" // nearly nine seconds of it
	m.Start("--node", "1,1", "--link-rate", "40kbit")
	m.Pipe(strings.NewReader(backlog), "pub", "--node", "1,1", "--lines", "-")
	m.Start("--node", "1,2", "--link-rate", "40kbit")
	m.Expect("1,2", "1,1", backlog)
}
