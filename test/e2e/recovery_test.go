package e2e

import (
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"golang.org/x/sync/errgroup"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/rig"
)

func TestValuesPublishedBeforeAnyLinkArriveLater(t *testing.T) {
	t.Parallel()
	m := rig.Init(t, "--size", "4", "--history", "64")
	m.Start("--node", "2,2")
	m.Publish("2,2", 1, 32)
	held := m.Foreground("pub", "--node", "2,2", "reading 33")
	awaitStatus(t, m, "2,2", "half its history ahead")
	m.Start()
	rig.Check(t, held.Wait())
	m.Expect("4,4", "2,2", rig.Numbered(1, 33))
}

func TestANodeAwayBeyondTheHistoryReportsTheGapAndGoesOn(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "5", "--history", "64")
	m.Publish("1,1", 1, 10)
	sub := m.Foreground("sub", "--node", "3,3", "--all", "--json")
	for range 10 {
		sub.Lines.Scan()
	}
	m.Kill("3,3")
	m.Publish("1,1", 11, 499)
	m.Audit()
	m.Start()
	want := `{"epoch":1,"source":"1,1","gap":{"from":11,"to":435}}`
	for seq := 436; seq <= 500; seq++ {
		if sub.Lines.Scan(); sub.Lines.Text() != want {
			t.Fatalf("got %s, want %s", sub.Lines.Text(), want)
		}
		want = fmt.Sprintf(`{"epoch":1,"source":"1,1","seq":%d,"value":"reading %[1]d"}`, seq)
	}
}

func TestRelayedDataIsMendedAndOwnDamageNamed(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3")
	m.Publish("1,1", 1, 50)
	m.Audit()
	m.Kill("2,2")
	journal := m.Path("2,2", "data", "epoch-1", "journal")
	rig.Check(t, os.Truncate(journal, int64(len(read(t, journal))-7)))
	m.Start()
	m.Expect("2,2", "1,1", rig.Numbered(1, 50))

	m.Publish("2,2", 1, 9)
	m.Audit()
	m.Kill("2,2")
	holed := []byte(read(t, journal))
	clear(holed[100:200])
	rig.Check(t, os.WriteFile(journal, holed, 0o600))
	m.Start()
	m.Expect("2,2", "1,1", rig.Numbered(1, 50))
	m.Expect("2,2", "2,2", rig.Numbered(1, 9))

	m.Kill("2,2")
	own := m.Path("2,2", "data", "epoch-1", "4-1.values")
	rig.Check(t, os.WriteFile(own, []byte(strings.Replace(read(t, own), "reading 7", "reading 8", 1)), 0o600))
	wantRefusal(t, m.Try(nil, "up", "--detach"), own+" is damaged at byte")
	rig.Check(t, os.RemoveAll(m.Path("2,2", "data")))
	m.Start()
	m.Expect("2,2", "1,1", rig.Numbered(1, 50))
}

func TestARaisedEpochStartsAfresh(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3", "--byzantine", "2,2=forge")
	m.Publish("1,1", 1, 3)
	subscription, err := m.Client("3,3").Subscribe(t.Context(), client.Selection{Source: "2,1"})
	rig.Check(t, err)
	defer subscription.Close()
	wantRefusal(t, m.Try(nil, "epoch", "--set", "2"), "stop the mesh first")
	m.Do("down")
	m.Do("epoch", "--set", "2")
	m.Start()
	for _, err := range subscription.Events() {
		rig.Check(t, rig.Unless(errors.Is(err, client.ErrEpoch), "the old cursor gave %v", err))
	}
	m.Publish("1,1", 7, 7)
	m.Expect("2,2", "1,1", "reading 7\n")
	if old := read(t, m.Path("1,1", "data", "epoch-1", "0-1.values")); !strings.Contains(old, "reading 3") || !strings.Contains(m.Do("audit", "--json"), `"byzantine":[]`) {
		t.Error("the old epoch's values are gone, or its liar is not")
	}
}

func TestAKeyOutlivesTheNodesCrash(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3")
	first := m.Do("pub", "--node", "1,1", "--key", "k", "once")
	m.Kill("1,1")
	m.Start()
	if again := m.Do("pub", "--node", "1,1", "--key", "k", "once"); again != first {
		t.Errorf("%s then %s", first, again)
	}
}

func TestASilentNeighbourIsShownDownAndLinkedAgain(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3")
	m.Signal("2,2", syscall.SIGSTOP)
	awaitStatus(t, m, "2,3", "no link to 2,2: it was silent")
	m.Publish("1,1", 1, 5)
	m.Signal("2,2", syscall.SIGCONT)
	m.Expect("2,2", "1,1", rig.Numbered(1, 5))
	m.AwaitLinks("2,2", 4)
}

func TestAStuckSubscriberSlowsNobodyAndTheDiskStaysWithinItsBound(t *testing.T) {
	t.Parallel()
	m := rig.At(t, filepath.Join(t.TempDir(), "mesh"))
	var printed struct {
		MaxDisk int64 `json:"max_disk_bytes"`
	}
	rig.Check(t, json.Unmarshal([]byte(m.Do("init", "--size", "3", "--history", "256", "--max-value", "1000", "--rate", "1000000", "--json")), &printed))
	m.Start()
	m.Foreground("sub", "--node", "2,2", "--all") // nothing reads its output
	const lines = 12_000
	m.Pipe(strings.NewReader(strings.Repeat(strings.Repeat("x", 1000)+"\n", lines)), "pub", "--node", "1,1", "--lines", "-")
	m.Audit()
	var used int64
	rig.Check(t, filepath.Walk(m.Path("2,2", "data"), func(_ string, info fs.FileInfo, err error) error {
		if err == nil {
			used += info.Sys().(*syscall.Stat_t).Blocks * 512
		}
		return err
	}))
	if used > printed.MaxDisk || printed.MaxDisk > lines*1000/2 {
		t.Errorf("uses %d bytes, and init printed %d", used, printed.MaxDisk)
	}
}

func TestAFloodOfLinesReachesEveryNodeWithNoGap(t *testing.T) {
	m := rig.Up(t, "--size", "8")
	var readers errgroup.Group
	for node := range 64 {
		name := fmt.Sprintf("%d,%d", 1+node/8, 1+node%8)
		subscription, err := m.Client(name).Subscribe(t.Context(), client.Selection{})
		rig.Check(t, err)
		readers.Go(func() error { return followInOrder(subscription, map[string]int{"1,1": *floodLines}) })
	}
	m.Publish("1,1", 1, *floodLines)
	rig.Check(t, readers.Wait())
}

var floodLines = flag.Int("lines", 40_000, "how many lines to pipe into one node")

// followInOrder wants exactly the numbered lines of each source.
func followInOrder(subscription *client.Subscription, counts map[string]int) error {
	defer subscription.Close()
	seen, left := map[string]int{}, 0
	for _, count := range counts {
		left += count
	}
	for event, err := range subscription.Events() {
		if seen[event.Source]++; err != nil || string(event.Value) != "reading "+strconv.Itoa(seen[event.Source]) {
			return fmt.Errorf("in place of value %d came %s, error %w", seen[event.Source], event.AppendJSON(nil), err)
		}
		if left--; left == 0 {
			break
		}
	}
	return nil
}
