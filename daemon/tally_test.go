package daemon_test

import (
	"context"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon"
	"github.com/zonecast/zonecast/internal/folder/config"
	"github.com/zonecast/zonecast/internal/folder/tally"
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
	if kept := keptBy(t, settings); len(kept.Down) > 0 {
		t.Errorf("a link that came back would get the short wait: %+v", kept)
	}
	node = embed(t, settings, daemon.Options{})

	rig.Check(t, node.Stop())
	settings.Mesh.Epoch++
	await(t, embed(t, settings, daemon.Options{}), healed("", ""))
}

func keptBy(t *testing.T, s daemon.Settings) tally.Tally {
	t.Helper()
	return must(tally.Read(config.Folder(s.Dir), config.Mesh{ID: s.Mesh.ID, Epoch: s.Mesh.Epoch}))
}

func TestTheLoneWaitCarriesOnAfterARestart(t *testing.T) {
	members := meshOf(t, "4") // 3×3 has no detours
	settings := load(t, members[0])
	settings.Heal, settings.HealLone = 10*time.Millisecond, time.Hour
	node := embed(t, settings, daemon.Options{})
	var dying *daemon.Node
	for _, i := range []int{1, 4, 12, 3} {
		dying = embed(t, load(t, members[i]), daemon.Options{})
	}
	await(t, node, linksUp(4))
	rig.Check(t, dying.Stop())
	if s := await(t, node, healed("1,4", "1,4")); s.Widened > 0 || s.HealLone != "60m" {
		t.Errorf("%+v", s)
	}
	rig.Check(t, node.Stop())
	kept := keptBy(t, settings)
	if kept.Down["1,4"] < settings.Heal || len(kept.Widened) > 0 {
		t.Fatalf("it has kept %+v", kept)
	}

	kept.Down["1,4"] = time.Hour - settings.Heal
	rig.Check(t, kept.Write(config.Folder(settings.Dir), config.Mesh{ID: settings.Mesh.ID, Epoch: settings.Mesh.Epoch}))
	node = embed(t, settings, daemon.Options{})
	s := await(t, node, func(s client.Status) bool { return s.Widened == 4 }) // the others have no detour
	rig.Check(t, node.Stop())
	if kept = keptBy(t, settings); kept.Down["1,4"] != time.Hour || !reflect.DeepEqual(kept.Widened, s.WidenedZones) {
		t.Errorf("it showed %+v, and has kept %+v", s, kept)
	}
	node = embed(t, settings, daemon.Options{})
	embed(t, load(t, members[3]), daemon.Options{})
	await(t, node, func(s client.Status) bool { return s.LinksUp == 4 && s.Widened == 0 && len(s.EverWidened) == 1 })
}

func TestNothingIsShownUntilAWidenedBorderIsOnRecord(t *testing.T) {
	members := meshOf(t, "4") // 3×3 has no detours
	settings := load(t, members[0])
	settings.Heal, settings.HealLone = time.Millisecond, time.Millisecond
	// Every link has counted as down before, so only the borders are news.
	before := tally.Tally{Healed: []string{"1,2", "1,4", "2,1", "4,1"}, Down: map[string]time.Duration{"1,4": 0}}
	rig.Check(t, before.Write(config.Folder(settings.Dir), config.Mesh{ID: settings.Mesh.ID, Epoch: settings.Mesh.Epoch}))
	node, path := embed(t, settings, daemon.Options{}), filepath.Join(settings.Dir, "tally.json")
	rig.Check(t, os.Remove(path), os.MkdirAll(filepath.Join(path, "in the way"), 0o700))
	embed(t, load(t, members[1]), daemon.Options{})
	await(t, node, func(s client.Status) bool {
		return len(s.Warnings) == 1 && strings.Contains(s.Warnings[0], "can record what it has healed round")
	})
	rig.Check(t, os.RemoveAll(path))
	await(t, node, func(s client.Status) bool { return len(s.Warnings) == 0 })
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
	brief, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if subscription, err := node.Subscribe(brief, client.Selection{All: true}); err == nil {
		for event, err := range subscription.Events() {
			rig.Check(t, rig.Unless(err != nil, "it showed %+v meanwhile", event))
		}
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
