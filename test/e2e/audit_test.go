package e2e

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/internal/rig"
)

// awaitHealed waits until the audit finds a node that has healed, and none that
// has yet to.
func awaitHealed(t *testing.T, m *rig.Mesh) {
	t.Helper()
	rig.Eventually(t, func() error {
		audit := m.Audit("--source", "1,1")
		return rig.Unless(len(audit.Healed) > 0 && len(audit.Waiting) == 0, "%+v", audit)
	})
}

// predicted returns the exact sets for source 1,1.
func predicted(t *testing.T, flags string) (sets struct{ Fooled, Starved []string }) {
	t.Helper()
	result := rig.Run(t, nil, strings.Fields("analyze --json --source 1,1 "+flags)...)
	rig.Check(t, json.Unmarshal([]byte(result.Stdout), &sets))
	return sets
}

func TestForgersFoolExactlyTheFooledOfAHealedMesh(t *testing.T) {
	const faults = "--size 7 --dead 3,4 --byzantine 3,3 --byzantine 4,5"
	want := predicted(t, faults).Fooled
	if len(want) <= len(predicted(t, faults+" --heal off").Fooled) {
		t.Fatal("this lie needs no healed border")
	}
	m := rig.Up(t, "--size", "7", "--heal", "100ms", "--heal-lone", "200ms", "--byzantine", "3,3=forge/victim=1,1", "--byzantine", "4,5=forge/victim=1,1")
	m.Kill("3,4")
	awaitFooled(t, m, "1,1", len(want))
	m.Publish("1,1", 1, 100)
	// The borders narrow again, but the audit must still allow for the lies.
	for _, stage := range []string{"while 3,4 is dead", "once it is back"} {
		if got := m.Audit("--source", "1,1").Fooled["1,1"]; !slices.Equal(slices.DeleteFunc(got, func(n string) bool { return n == "3,4" }), want) {
			t.Errorf("%s, %v are fooled, and analysis says %v", stage, got, want)
		}
		m.Start("--node", "3,4")
	}
	if fresh, now := wear(t, m); now >= fresh || !strings.Contains(m.Do("status"), "Outages have widened borders at 3 nodes") {
		t.Errorf("P was %v and is %v, and the status is\n%s", fresh, now, m.Do("status"))
	}
}

// wear gives P with three liars, for the mesh when it was new and as it is now.
func wear(t *testing.T, m *rig.Mesh) (fresh, now float64) {
	t.Helper()
	var report struct {
		P   float64
		New struct{ P float64 }
	}
	result := rig.Run(t, nil, "estimate", "--dir", m.Dir, "--faults", "3", "--trials", "2000", "--json")
	rig.Check(t, json.Unmarshal([]byte(result.Stdout), &report))
	return report.New.P, report.P
}

// The faults are those of the test above, in which heal_lone is short.
func TestAnOutageBesideTwoForgersWidensNothing(t *testing.T) {
	m := rig.Up(t, "--size", "7", "--heal", "100ms", "--byzantine", "3,3=forge/victim=1,1", "--byzantine", "4,5=forge/victim=1,1")
	m.Kill("3,4")
	awaitHealed(t, m)
	m.Start("--node", "3,4")
	m.Do("restart", "--node", "3,5", "--node", "4,4", "--node", "4,5")
	m.Publish("1,1", 1, 100)
	if audit := m.Audit("--source", "1,1"); len(audit.Fooled)+len(audit.Behind) > 0 || audit.Checked == 0 {
		t.Errorf("%+v", audit)
	}
	if s := m.Status("3,5"); !slices.Contains(s.EverHealed, "3,4") || len(s.EverWidened) > 0 || s.Neighbours[3].Evidence.ConflictingValues == 0 {
		t.Errorf("no outage, a widened border, or no lie: %+v", s)
	}
	if fresh, now := wear(t, m); now != fresh {
		t.Errorf("P was %v and is %v", fresh, now)
	}
}

func TestSilenceStarvesExactlyTheStarvedOfAHealedMesh(t *testing.T) {
	const faults = "--size 7 --dead 6,3 --dead 6,5 --byzantine 3,3 --byzantine 3,5"
	want := predicted(t, faults).Starved
	if len(want) == 0 || len(want) >= len(predicted(t, faults+" --heal off").Starved) {
		t.Fatal("either silence or healing makes no difference here")
	}
	m := rig.Up(t, "--size", "7", "--heal", "100ms", "--heal-lone", "100ms", "--byzantine", "3,3=silent", "--byzantine", "3,5=silent")
	m.Kill("6,3")
	m.Kill("6,5")
	m.Publish("1,1", 1, 5)
	awaitHealed(t, m)
	if audit := m.Audit("--source", "1,1"); !slices.Equal(audit.Behind["1,1"], want) || audit.ServedShare != 43./44 {
		t.Errorf("analysis starves %v, and the audit says %+v", want, audit)
	}
}

func TestAuditListsTheWaitingAndSaysHowManyAreServed(t *testing.T) {
	m := rig.Up(t, "--size", "5", "--heal", "1h", "--heal-first", "1h")
	m.Kill("3,2")
	m.Kill("3,4")
	m.AwaitLinks("3,3", 2)
	m.Publish("1,1", 1, 5)
	starved := predicted(t, "--size 5 --dead 3,2 --dead 3,4 --heal off").Starved
	audit := m.Audit("--source", "1,1")
	if !slices.Contains(audit.Waiting, "3,3") || !slices.Equal(audit.Behind["1,1"], starved) || len(starved) == 0 {
		t.Errorf("analysis starves %v, and the audit says %+v", starved, audit)
	}
	report := m.Do("audit", "--source", "1,1")
	for _, want := range []string{"Not running: 3,2 3,4\n", "Still waiting to heal", fmt.Sprintf("of the living (%d of 22 pairs", 22-len(starved))} {
		if !strings.Contains(report, want) {
			t.Errorf("want %q in:\n%s", want, report)
		}
	}
	wantRefusal(t, m.Try(nil, "audit", "--dead", "1,2"), "1,2 is named as dead, but it is running")
}

func TestAuditIsLoudAboutGaps(t *testing.T) {
	m := rig.Up(t, "--size", "3", "--history", "16")
	m.Do("down", "--node", "2,2")
	m.Publish("1,1", 1, 100)
	m.Start()
	if audit := m.Audit(); audit.Skipped < 100-17 || !slices.Contains(audit.Gapped, "2,2") {
		t.Errorf("%+v", audit)
	}
	result := m.Try(nil, "audit")
	if !strings.Contains(result.Stderr, "lost to gaps, as nodes were away") || strings.Contains(result.Stdout, "every value and no lie (9)") {
		t.Errorf("%+v", result)
	}
}

// TestLiarsGainNothingByPlayingDead has one die on all its links, and its
// partner on one, through a restart and a partition beside them.
func TestLiarsGainNothingByPlayingDead(t *testing.T) {
	m := rig.Init(t, "--size", "6", "--heal", "100ms")
	var nodes []string
	for n := range 36 {
		nodes = append(nodes, fmt.Sprintf("%d,%d", 1+n/6, 1+n%6))
	}
	wires := wiretap(t, m, nodes)
	m.Start("--byzantine", "3,3=playdead/victim=1,1/delay=800ms", "--byzantine", "4,4=playdead/victim=1,1/delay=1s/neighbour=4,5")
	awaitReturn := func(node, liar string) {
		t.Helper()
		rig.Eventually(t, func() error {
			return rig.Unless(slices.Contains(m.Status(node).Healed, liar), "%s has not healed round %s", node, liar)
		})
		rig.Eventually(t, func() error {
			return rig.Unless(!slices.Contains(m.Status(node).Healed, liar), "%s has not come back to %s", liar, node)
		})
	}
	awaitReturn("3,2", "3,3")
	awaitReturn("4,5", "4,4")
	want := predicted(t, "--size 6 --byzantine 3,3 --byzantine 4,4").Fooled
	awaitFooled(t, m, "1,1", len(want))
	if got := m.Audit("--source", "1,1").Fooled["1,1"]; !slices.Equal(got, want) || len(want) == 0 {
		t.Errorf("%v are fooled, and plain forgers fool %v", got, want)
	}
	if healed := m.Status("5,4").EverHealed; slices.Contains(healed, "4,4") {
		t.Errorf("4,4 played dead on a link that it was not aimed at")
	}

	// Real faults do widen borders, and the audit must follow them.
	m.Kill("3,2")
	wires.cut("5,4", true)
	awaitReturn("2,3", "3,3")
	restart(t, m, "3,2")
	wires.cut("5,4", false)
	awaitReturn("3,2", "3,3")
	m.Publish("1,1", 1, 50)
	m.Audit("--source", "1,1")
}
