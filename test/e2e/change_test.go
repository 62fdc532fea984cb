package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/mesh/change"
	"github.com/zonecast/zonecast/internal/rig"
)

// A network has each link once.
type network [][2]string

func torus(size int) (links network) {
	for r := 1; r <= size; r++ {
		for c := 1; c <= size; c++ {
			name := func(r, c int) string { return fmt.Sprintf("%d,%d", r, c) }
			links = append(links, [2]string{name(r, c), name(r, c%size+1)}, [2]string{name(r, c), name(r%size+1, c)})
		}
	}
	return links
}

func (n network) without(node string) network {
	return slices.DeleteFunc(slices.Clone(n), func(link [2]string) bool { return slices.Contains(link[:], node) })
}

func (n network) with(node string, neighbours ...string) network {
	n = slices.Clone(n)
	for _, q := range neighbours {
		n = append(n, [2]string{node, q})
	}
	return n
}

func (n network) nodes() (names []string) {
	for _, link := range n {
		names = append(names, link[:]...)
	}
	return slices.Compact(slices.Sorted(slices.Values(names)))
}

// file lists the links backwards, so that its order is not the mesh's.
func (n network) file(tb testing.TB) string {
	var text strings.Builder
	for _, link := range slices.Backward(n) {
		fmt.Fprintln(&text, link[0], link[1])
	}
	path := filepath.Join(tb.TempDir(), "site.txt")
	rig.Check(tb, os.WriteFile(path, []byte(text.String()), 0o600))
	return path
}

func reportOf(t *testing.T, output string) (r change.Report) {
	t.Helper()
	rig.Check(t, json.Unmarshal([]byte(output), &r))
	return r
}

func numbered(last int) []string {
	return strings.Split(strings.TrimSpace(rig.Numbered(1, last)), "\n")
}

// during publishes at a source for as long as a command runs, and says how many values that was.
func during(t *testing.T, m *rig.Mesh, source string, first int, command func()) (last int) {
	lines, feed := io.Pipe()
	publisher, done := make(chan rig.Result, 1), make(chan struct{})
	go func() {
		defer lines.Close() //nolint:errcheck // closing a pipe cannot fail
		publisher <- m.Try(lines, "pub", "--node", source, "--lines", "-")
	}()
	go func() {
		defer feed.Close() //nolint:errcheck // as above
		for last = first; ; last++ {
			fmt.Fprint(feed, rig.Numbered(last, last))
			select {
			case <-done:
				return
			case <-time.After(2 * time.Millisecond):
			}
		}
	}()
	defer func() {
		close(done)
		if result := <-publisher; result.Code != 0 {
			t.Errorf("the publisher: %+v", result)
		}
	}()
	command()
	return // the feed's last, once the publisher has ended
}

func TestApplyAddsAndRemovesNodesUnderLoadAndKeepsEveryReading(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "4")
	m.Publish("2,2", 1, 30)
	follower, pid := rig.Follow(t, m.Client("4,4")), m.Status("4,4").PID
	site := torus(4).without("2,2").with("barn", "1,2", "2,1", "2,3", "3,2").with("gate", "3,3", "3,4", "4,3", "4,4")
	file := site.file(t)

	forecast := m.Do("apply", "--topology", file, "--dry-run")
	for _, want := range []string{"Nodes added (2): ", "Nodes removed (1): 2,2", "P with 2 liars", "one death", "Nothing has been changed"} {
		rig.Check(t, rig.Unless(strings.Contains(forecast, want) && m.Status("2,2").Revision == 1, "no %q in %s", want, forecast))
	}
	var report change.Report
	last := during(t, m, "1,1", 1, func() { report = reportOf(t, m.Do("apply", "--topology", file, "--json")) })
	if report.Revision != 2 || !report.Repaired || !slices.Equal(report.Started, []string{"barn", "gate"}) || len(report.Dropped)+len(report.Unchecked)+len(report.Unlinked) > 0 {
		t.Errorf("%+v", report)
	}
	m.Publish("barn", 1, 5)
	want := rig.Ledger{"2,2": numbered(30), "1,1": numbered(last), "barn": numbered(5)}
	follower.Await(t, "4,4", want)
	for _, node := range site.nodes() {
		rig.Follow(t, m.Client(node)).Await(t, node, want)
	}
	_, setBacks, _ := follower.Seen()
	rig.Check(t, rig.Unless(len(setBacks) == 0 && m.Status("4,4").PID == pid, "it was set back (%v), or restarted", setBacks))
	m.Expect("gate", "2,2", rig.Numbered(1, 30))
	rig.Check(t, rig.Unless(!m.Status("2,2").Running && m.Audit().Checked > 0, "the removed node runs on, or the audit checked nothing"))

	if again := reportOf(t, m.Do("apply", "--topology", file, "--json")); again.Revised || again.Revision != 2 {
		t.Errorf("run again: %+v", again)
	}
	m.Do("restart", "--node", "barn")
	m.Do("down")
	m.Start("--topology", file)
	m.Expect("barn", "1,1", rig.Numbered(1, last))
}

func TestRepairTakesBackLiesAndFalseFloors(t *testing.T) {
	t.Parallel()
	for _, attack := range []string{"forge/victim=1,1", "skip/victim=1,1/lead=1000"} {
		t.Run(attack[:4], func(t *testing.T) {
			t.Parallel()
			m := rig.Up(t, "--size", "5", "--byzantine", "3,3="+attack, "--byzantine", "4,4="+attack)
			fooled := rig.Follow(t, m.Client("3,4"))
			released, err := m.Client("3,4").Subscribe(t.Context(), client.Selection{All: true})
			rig.Check(t, err)
			defer released.Close()
			m.Publish("1,1", 1, 20)
			var planned change.Report
			rig.Eventually(t, func() error {
				planned = reportOf(t, m.Do("repair", "--dry-run", "--json"))
				at := slices.IndexFunc(planned.Dropped, func(d change.Drop) bool { return d.Node == "3,4" && d.Contradicts() })
				return rig.Unless(at >= 0, "the attack has not worked: %+v", planned)
			})

			m.Do("evict", "--node", "3,3", "--node", "4,4")
			report := reportOf(t, m.Do("repair", "--json"))
			for _, d := range report.Dropped {
				rig.Check(t, rig.Unless(d.Source == "1,1" && (d.Node == "3,4" || d.Node == "4,3"), "%+v", d))
			}
			if len(report.Dropped) != 2 || len(report.Unchecked) != 2 || report.Unchecked["3,3"] != "it is evicted" {
				t.Errorf("%+v", report)
			}
			m.Publish("1,1", 21, 40)
			fooled.Await(t, "3,4", rig.Ledger{"1,1": numbered(40)})
			m.Expect("4,3", "1,1", rig.Numbered(1, 40))
			if _, told, _ := fooled.Seen(); len(told) != 1 || told[0].TakenBack[0].Source != "1,1" {
				t.Errorf("the subscriber was told %+v", told)
			}
			for _, err = range released.Events() {
				if err != nil {
					break
				}
			}
			rig.Check(t, rig.Unless(errors.Is(err, client.ErrEpoch), "a subscriber that cannot go back got %v", err))
			aside, _ := filepath.Glob(m.Path("3,4", "data", "set-aside", "*"))
			rig.Check(t, rig.Unless(attack[:4] == "skip" || len(aside) == 1 && strings.Contains(read(t, aside[0]), "forged"), "set aside: %v", aside))
			rig.Check(t, rig.Unless(len(m.Audit().Fooled) == 0 && len(m.Status("3,4").Warnings) <= 2, "%q", m.Status("3,4").Warnings))
		})
	}
}

func TestALieThatHasEscapedIsDroppedOnlyOnTrust(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "3", "--protocol", "flood", "--byzantine", "2,2=forge/victim=1,1")
	m.Publish("3,3", 1, 5)
	for _, node := range torus(3).without("1,1").without("2,2").nodes() {
		m.Expect(node, "1,1", "forged 1,1 #1\n")
	}
	m.Do("down", "--node", "2,2")
	m.Start()
	wantRefusal(t, m.Try(nil, "apply", "--order", "1"), "new zones could spread lies")
	wantRefusal(t, m.Try(nil, "repair"), "zonecast repair --trust 1,1")
	m.Expect("3,3", "1,1", "forged 1,1 #1\n")
	m.Do("repair", "--trust", "1, 1")
	m.Publish("1,1", 1, 3)
	for _, node := range torus(3).nodes() {
		rig.Follow(t, m.Client(node)).Await(t, node, rig.Ledger{"1,1": numbered(3), "3,3": numbered(5)})
	}
}

func TestReplaceRefusesTheOldKeyAndKeepsTheEvictions(t *testing.T) {
	t.Parallel()
	m := rig.Up(t, "--size", "4")
	m.Publish("2,2", 1, 10)
	m.Publish("4,4", 1, 10)
	for _, node := range torus(4).nodes() {
		m.Expect(node, "2,2", rig.Numbered(1, 10))
	}
	m.Do("evict", "--node", "2,3")
	m.Kill("2,2")
	old := rig.At(t, filepath.Join(t.TempDir(), "2-2"))
	rig.Check(t, os.Rename(m.Path("2,2"), old.Dir))
	wantRefusal(t, m.Try(nil, "replace", "--node", "2,2", "--keep-key"), "leave out --keep-key")
	wantRefusal(t, m.Try(nil, "repair"), "--force")

	pid := m.Status("2,1").PID
	report := reportOf(t, m.Do("replace", "--node", "2,2", "--json"))
	if status := m.Status("2,2"); report.Revised || len(report.Started) != 1 || status.LinksUp != 3 || m.Status("2,1").PID != pid ||
		!slices.ContainsFunc(status.Neighbours, func(q client.Neighbour) bool { return q.Node == "2,3" && q.Evicted }) {
		t.Errorf("%+v, and the node has %+v", report, status)
	}
	m.Expect("2,2", "4,4", rig.Numbered(1, 10))
	m.Publish("2,2", 11, 12)
	m.Expect("4,4", "2,2", rig.Numbered(1, 12))

	m.Do("down", "--node", "2,2")
	old.Foreground("node")
	rig.Eventually(t, func() error {
		status := m.Status("2,1")
		refused := slices.ContainsFunc(status.Neighbours, func(q client.Neighbour) bool { return q.Node == "2,2" && q.Mismatch })
		return rig.Unless(refused && status.LinksUp == 3, "%+v", status)
	})
}
