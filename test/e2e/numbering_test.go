package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/rig"
	"github.com/zonecast/zonecast/protocol"
	"github.com/zonecast/zonecast/wire"
)

func stopAll(m *rig.Mesh, nodes ...string) {
	for _, node := range nodes {
		m.Do("down", "--node", node)
	}
}

// publishTo publishes a value, and waits for it at another node.
func publishTo(t *testing.T, m *rig.Mesh, source, node string) (receipt client.Receipt) {
	t.Helper()
	rig.Check(t, json.Unmarshal([]byte(m.Do("pub", "--node", source, "--json", "after")), &receipt))
	got := m.Do("sub", "--node", node, "--source", source, "--from", strconv.FormatUint(receipt.First, 10), "--count", "1", "--raw", "--timeout", rig.Patience.String())
	rig.Check(t, rig.Unless(got == "after\n", "#%d is %q at %s", receipt.First, got, node))
	return receipt
}

// backUp copies a folder, and returns what puts the copy in its place.
func backUp(t *testing.T, dir string) (restore func()) {
	backup := filepath.Join(t.TempDir(), "backup")
	rig.Check(t, os.CopyFS(backup, os.DirFS(dir)))
	return func() { rig.Check(t, os.RemoveAll(dir), os.Rename(backup, dir)) }
}

func TestAWipedSourceIsNotMovedByALiarFarAhead(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "4", "--history", "100", "--byzantine", "1,2=skip")
	m.Publish("1,1", 1, 20)
	m.Audit()
	m.Kill("1,1")
	rig.Check(t, os.RemoveAll(m.Path("1,1", "data")))
	m.Start()
	// The liar's claim might be an earlier leap, so the source passes two.
	if receipt := publishTo(t, m, "1,1", "3,3"); receipt.First != 21+2*wire.Leap+protocol.BlindMargin || !strings.Contains(receipt.Warning, "resumes at") {
		t.Fatalf("%+v", receipt)
	}
	got := m.Do("sub", "--node", "3,3", "--source", "1,1", "--from", "20", "--count", "2")
	if status := m.Status("3,3"); !strings.HasPrefix(got, "1,1 #20 ") || !strings.Contains(got, "there may have been values") || status.Skipped > 0 || len(status.Warnings) > 0 {
		t.Errorf("%s%+v", got, status)
	}
}

func TestAWipedSourceWaitsForAnAbsentNeighbourBesideASilentOne(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3", "--grid", "--history", "64")
	m.Publish("1,2", 1, 500)
	stopAll(m, "1,2", "1,1", "1,3")
	rig.Check(t, os.RemoveAll(m.Path("1,2", "data")))
	m.Start("--node", "1,1", "--byzantine", "1,1=silent")
	m.Start("--node", "1,2")
	awaitStatus(t, m, "1,2", "yet to hear from 1,3, which may hold more than the others; to go on without knowing, run `zonecast resume --node 1,2`")
	wantRefusal(t, m.Try(nil, "pub", "--node", "1,2", "--timeout", "100ms", "too soon"), "timed out")
	m.Start("--node", "1,3")
	if receipt := publishTo(t, m, "1,2", "1,3"); receipt.First <= 500 {
		t.Errorf("%+v", receipt)
	}
}

func TestNeighboursThatLoseTheirDataTogetherWaitToBeOverridden(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3", "--history", "64")
	m.Publish("1,1", 1, 200)
	stopAll(m, "1,1", "1,2")
	rig.Check(t, os.RemoveAll(m.Path("1,1", "data")), os.RemoveAll(m.Path("1,2", "data")))
	m.Start()
	awaitStatus(t, m, "1,1", "the data of 1,2 was lost too")
	awaitStatus(t, m, "1,2", "the data of 1,1 was lost too")
	if report := m.Do("resume"); strings.Count(report, "numbers on from") != 2 {
		t.Fatal(report)
	}
	if receipt := publishTo(t, m, "1,1", "3,3"); receipt.First < 1e9 {
		t.Errorf("%+v", receipt)
	}
	if report := m.Do("resume", "--json"); report != `{"nodes":[]}`+"\n" {
		t.Error(report)
	}
}

func TestAnOverrideThatWasTooLowNamesTheValuesInDoubt(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3")
	m.Publish("1,1", 1, 100)
	m.Audit()
	m.Do("down")
	rig.Check(t, os.RemoveAll(m.Path("1,1", "data")), os.Remove(m.Path("1,1", "data.numbering")))
	m.Start("--node", "1,1")
	m.Do("resume", "--node", "1,1", "--at", "50")
	m.Publish("1,1", 1, 3)

	m.Start("--node", "1,2")
	awaitStatus(t, m, "1,1", "#50 to #52 are in doubt")
	if result := m.Try(nil, "pub", "--node", "1,1", "one claim stops nothing"); result.Code != 0 || !strings.Contains(result.Stderr, "in doubt") {
		t.Fatalf("%+v", result)
	}
	m.Start()
	awaitStatus(t, m, "1,1", "it publishes nothing meanwhile")
	wantRefusal(t, m.Try(nil, "pub", "--node", "1,1", "two do"), "#50 to #53 are in doubt")
	wantRefusal(t, m.Try(nil, "resume", "--node", "1,1", "--at", "53"), "give a seq from 54")
	if result := m.Try(nil, "resume", "--node", "1,1"); !strings.Contains(result.Stderr, "#50 to #53") {
		t.Errorf("%+v", result)
	}
	publishTo(t, m, "1,1", "3,3")
}

func TestASourceThatHasResumedHeedsNeighboursThatCatchUp(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3", "--grid", "--protocol", "flood")
	m.Publish("1,1", 1, 2000)
	m.Audit()
	m.Do("down")
	for _, node := range []string{"1,1", "1,2", "2,1"} {
		rig.Check(t, os.RemoveAll(m.Path(node, "data")), os.RemoveAll(m.Path(node, "data.numbering")))
		m.Start("--node", node)
	}
	awaitStatus(t, m, "1,1", "the data of 1,2 and 2,1 was lost too")
	m.Do("resume", "--node", "1,1", "--at", "50")
	m.Publish("1,1", 1, 3)
	m.Start()
	awaitStatus(t, m, "1,1", "#50 to #52 are in doubt")
}

func TestASourceRestoredFromABackupReusesNoSeq(t *testing.T) {
	t.Parallel()
	m := rig.Init(t, "--size", "3")
	restoreData := backUp(t, m.Path("1,1", "data"))
	m.Start()
	m.Publish("1,1", 1, 5)
	m.Kill("1,1")
	restoreData()
	m.Start()
	first := publishTo(t, m, "1,1", "3,3").First

	// With its whole folder restored, only the neighbours can tell.
	stopAll(m, "1,1")
	restoreFolder := backUp(t, m.Path("1,1"))
	m.Start()
	m.Publish("1,1", 1, 5)
	m.Audit()
	stopAll(m, "1,1")
	restoreFolder()
	stopAll(m, "1,2") // so that it is not sure
	m.Start()
	awaitStatus(t, m, "1,1", "it publishes nothing meanwhile")
	wantRefusal(t, m.Try(nil, "pub", "--node", "1,1", "x"), "may be stale")
	m.Do("resume")
	if again := publishTo(t, m, "1,1", "3,3").First; first <= 5 || again <= first+5 {
		t.Errorf("resumed at %d, and then at %d", first, again)
	}
}
