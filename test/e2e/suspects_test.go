package e2e

import (
	"context"
	"encoding/json"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/byzantine"
	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon"
	"github.com/zonecast/zonecast/internal/judge/evidence"
	"github.com/zonecast/zonecast/internal/mesh"
	"github.com/zonecast/zonecast/internal/rig"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/zones"
)

// infiltrate replaces a node with a liar that has no label, and no socket to answer on.
func infiltrate(t *testing.T, m *rig.Mesh, node, strategy string) {
	m.Kill(node)
	folder, err := mesh.Open(m.Dir)
	rig.Check(t, err)
	plan, err := byzantine.Parse(strategy, folder.Names)
	rig.Check(t, err)
	hideout := filepath.Join(t.TempDir(), "liar")
	rig.Check(t, os.Rename(m.Path(node), hideout))
	settings, err := daemon.Load(hideout)
	rig.Check(t, err)
	options := daemon.Options{Wrap: func(correct protocol.Endpoint, view zones.View, limits protocol.Limits) (protocol.Endpoint, error) {
		return plan.Wrap(correct, view, limits), nil
	}}
	rig.Eventually(t, func() error { // a killed process gives its lock up before its port
		liar, err := daemon.Start(context.Background(), settings, options)
		if err == nil {
			t.Cleanup(func() { rig.Check(t, liar.Stop()) })
		}
		return err
	})
}

func suspectsOf(t *testing.T, m *rig.Mesh, flags ...string) (named []string, report evidence.Report) {
	t.Helper()
	got := m.Try(nil, append([]string{"suspects", "--json"}, flags...)...)
	rig.Check(t, rig.Unless(json.Unmarshal([]byte(got.Stdout), &report) == nil && got.Code == min(len(report.Suspects), 1), "%+v", got))
	for _, s := range report.Suspects {
		named = append(named, strings.Join(append([]string{s.Node}, s.Or...), " or "))
	}
	return named, report
}

func awaitSuspects(t *testing.T, m *rig.Mesh, want ...string) (report evidence.Report) {
	t.Helper()
	rig.Eventually(t, func() error {
		var named []string
		named, report = suspectsOf(t, m)
		return rig.Unless(slices.Equal(named, want), "want %v: %+v", want, report)
	})
	return report
}

func linkOf(m *rig.Mesh, node, neighbour string) (link client.Neighbour) {
	for _, listed := range m.Status(node).Neighbours {
		if listed.Node == neighbour {
			link = listed
		}
	}
	return link
}

func TestAnUnlabelledLiarIsFoundEvictedAndReadmitted(t *testing.T) {
	m := rig.Up(t, "--size", "5", "--heal", "1h")
	m.Publish("1,1", 1, 10)
	awaitSuspects(t, m)
	infiltrate(t, m, "3,3", "forge")
	awaitSuspects(t, m, "3,3") // by the names that it forges, before any value conflicts

	m.AwaitLinks("3,4", 4)
	m.Publish("1,1", 11, 20)
	rig.Eventually(t, func() error {
		log, _ := os.ReadFile(m.Path("3,4", "node.log"))
		kept, _ := os.ReadFile(m.Path("3,4", "evidence.json"))
		alerts := strings.Count(string(log), "3,3 has sent")
		return rig.Unless(alerts == 1 && strings.Contains(string(kept), `"preview":"forged 1,1 #`), "%d alerts, and on disk %s", alerts, kept)
	})
	rig.Check(t, rig.Unless(strings.Contains(m.Do("status", "--node", "3,4"), "3,3 has sent"), "status raises no alert"))

	// One neighbour is down for the eviction, and another restarts after it.
	m.Kill("3,4")
	said := m.Do("evict", "--node", "3,3")
	for _, want := range []string{"Nobody is starved", "no repair", "now refused by (3)", "when they start, by (1): 3,4"} {
		rig.Check(t, rig.Unless(strings.Contains(said, want), "no %q in\n%s", want, said))
	}
	rig.Check(t, rig.Unless(slices.Contains(m.Status("3,2").Healed, "3,3"), "3,2 has not healed at once: %+v", m.Status("3,2")))
	m.Kill("2,3")
	m.Start()
	m.Publish("1,1", 21, 30)
	for _, node := range []string{"2,3", "3,2", "3,4", "4,3"} {
		m.Expect(node, "1,1", rig.Numbered(1, 30))
		link := linkOf(m, node, "3,3")
		rig.Check(t, rig.Unless(link.Evicted && !link.Up && slices.Contains(m.Status(node).Healed, "3,3"), "at %s: %+v", node, m.Status(node)))
	}
	rig.Check(t, rig.Unless(linkOf(m, "3,4", "3,3").Evidence.ConflictingValues > 0, "a crash lost the evidence"))
	report := awaitSuspects(t, m)
	rig.Check(t, rig.Unless(slices.Equal(report.Evicted, []string{"3,3"}), "%+v", report))

	m.Do("readmit", "--node", "3,3")
	m.AwaitLinks("3,4", 4)
	awaitSuspects(t, m, "3,3")
}

func TestEvidenceTravelsOverTCPAndInFiles(t *testing.T) {
	m := rig.Init(t, "--size", "3")
	for _, witness := range []string{"1,2", "2,1", "2,3", "3,2"} {
		vacant, err := net.Listen("tcp", "127.0.0.1:0")
		rig.Check(t, err, vacant.Close())
		m.Edit(witness, "\nlisten = ", fmt.Sprintf("\napi = %q\nlisten = ", vacant.Addr()))
	}
	m.Start()
	infiltrate(t, m, "2,2", "garbage")
	awaitSuspects(t, m, "2,2")
	first, second := filepath.Join(t.TempDir(), "first"), filepath.Join(t.TempDir(), "second")
	rig.Check(t, os.WriteFile(first, []byte("\x1b[2J is no testimony\n"+m.Do("suspects", "--testify")), 0o600))
	rig.Check(t, os.WriteFile(second, []byte(m.Do("suspects", "--testify", "--from", first)), 0o600))
	overTCP, _ := suspectsOf(t, m, "--tcp")
	m.Do("evict", "--tcp", "--node", "2,2")
	m.AwaitLinks("1,2", 3)
	m.Do("down")
	fromFiles, _ := suspectsOf(t, m, "--from", first, "--from", second)
	rig.Check(t, rig.Unless(slices.Equal(overTCP, []string{"2,2"}) && slices.Equal(fromFiles, overTCP), "over TCP %v, and from files %v", overTCP, fromFiles))
}
