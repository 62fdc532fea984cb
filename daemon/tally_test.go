package daemon_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon"
	"github.com/zonecast/zonecast/internal/rig"
)

func healed(now, ever string) func(client.Status) bool {
	return func(s client.Status) bool {
		return s.Healed != nil && strings.Join(s.Healed, " ") == now && strings.Join(s.EverHealed, " ") == ever
	}
}

func TestWhatWasHealedRoundIsRememberedForTheEpoch(t *testing.T) {
	members := newMesh(t)
	settings := load(t, members[0])
	settings.Heal = 10 * time.Millisecond
	node := embed(t, settings, daemon.Options{})
	embed(t, load(t, members[1]), daemon.Options{})
	dying := embed(t, load(t, members[2]), daemon.Options{})
	await(t, node, linksUp(2))
	rig.Check(t, dying.Stop())
	await(t, node, healed("1,3", "1,3")) // and not round those that have never been up

	rig.Check(t, node.Stop())
	node = embed(t, settings, daemon.Options{})
	await(t, node, healed("1,3", "1,3")) // after the short wait, as it was healed round before
	embed(t, load(t, members[2]), daemon.Options{})
	await(t, node, healed("", "1,3"))

	rig.Check(t, node.Stop())
	settings.Mesh.Epoch++
	await(t, embed(t, settings, daemon.Options{}), healed("", ""))
}

func TestNothingIsShownUntilAHealedLinkIsOnRecord(t *testing.T) {
	members := newMesh(t)
	settings := load(t, members[0])
	settings.Heal, settings.HealFirst = time.Millisecond, time.Millisecond
	node := embed(t, settings, daemon.Options{})
	obstacle := filepath.Join(settings.Dir, "tally.json", "in the way")
	rig.Check(t, os.MkdirAll(obstacle, 0o700))
	neighbour := embed(t, load(t, members[1]), daemon.Options{})
	before := await(t, node, func(s client.Status) bool {
		return len(s.Warnings) == 1 && strings.Contains(s.Warnings[0], "can record what it has healed round")
	})
	must(node.Publish(t.Context(), []byte("21.5")))
	if after := must(node.Status(t.Context())); after.Totals.FramesSent != before.Totals.FramesSent {
		t.Errorf("it sent %d frames meanwhile", after.Totals.FramesSent-before.Totals.FramesSent)
	}
	rig.Check(t, os.RemoveAll(filepath.Dir(obstacle)))
	take(t, neighbour, client.Selection{All: true}, 1)
	await(t, node, func(s client.Status) bool { return len(s.Warnings) == 0 })
}

func TestSkippedValuesAreCountedAndWarnedOfAcrossRestarts(t *testing.T) {
	var nodes []*daemon.Node
	var late daemon.Settings
	for i, member := range newMesh(t) {
		settings := load(t, member)
		settings.Mesh.Limits.History, settings.Mesh.Limits.Window = 16, 8
		if i == 4 {
			late = settings
		} else {
			nodes = append(nodes, embed(t, settings, daemon.Options{}))
		}
	}
	for seq := range uint64(25) {
		must(nodes[0].Publish(t.Context(), slices.Repeat([][]byte{{1}}, 4)...))
		for _, node := range nodes {
			take(t, node, client.Selection{From: 4*seq + 4}, 1)
		}
	}
	node := embed(t, late, daemon.Options{})
	take(t, node, client.Selection{From: 100}, 1)
	events, _ := take(t, node, client.Selection{From: 1}, 1)
	for range 2 {
		s := must(node.Status(t.Context()))
		if s.Skipped != events[0].Gap.To || s.SkippedAway != s.Skipped || len(s.Warnings) != 1 || !strings.Contains(s.Warnings[0], "was away") {
			t.Errorf("after the gap %+v: %+v", events[0].Gap, s)
		}
		rig.Check(t, node.Stop())
		node = embed(t, late, daemon.Options{})
	}
}
