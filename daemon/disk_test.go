package daemon_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/internal/rig"
)

func full(string) error { return syscall.ENOSPC }

func removeData(b *box) error { return os.RemoveAll(filepath.Join(b.settings.Dir, "data")) }

func blames(neighbour, cause string) func(client.Status) bool {
	return func(s client.Status) bool {
		return slices.ContainsFunc(s.Neighbours, func(n client.Neighbour) bool {
			return n.Node == neighbour && !n.Up && strings.Contains(n.Problem, cause)
		})
	}
}

func TestACommitThatFailsIsNeitherAcknowledgedNorSent(t *testing.T) {
	s := newSite(t, "3", plan.Tuning{}).up()
	source := s.at("1,1")
	source.breakDisk(func(name string) error {
		if strings.HasSuffix(name, ".values") {
			return syscall.EIO
		}
		return nil
	})
	if _, err := source.Publish(t.Context(), []byte("refused")); !errors.Is(err, client.ErrStorage) {
		t.Fatalf("got %v", err)
	}
	source.await(warns("publishing fails"))
	source.mend()
	source.await(func(s client.Status) bool { return len(s.Warnings) == 0 })
	wantStory(t, s.boxes, "1,1", source.publish(1, 2).Last, "1-2")
}

// Between two dead nodes, 2,3 is served only once its borders have healed.
func TestDisksThatAreFullOrHangDoNoMoreHarmThanDeaths(t *testing.T) {
	s := newSite(t, "5", plan.Tuning{History: 256}).up()
	released := make(chan struct{})
	s.at("2,2").breakDisk(full)
	s.at("2,4").breakDisk(func(string) error {
		<-released
		return nil
	})
	defer close(released)
	source, between := s.at("5,2"), s.at("2,3")
	source.publish(1, 1)
	s.at("2,2").await(warns("every link is closed, as the node cannot write to its disk (no space left on device): make room"))
	between.await(blames("2,2", "cannot write to its disk"))
	between.await(func(s client.Status) bool { return len(s.Healed) == 2 })
	for last := 50; last <= 600; last += 50 {
		source.publish(max(last-49, 2), last)
		between.read("5,2", uint64(last))
	}
	if status := between.await(blames("2,4", "as when its disk hangs")); status.Skipped > 0 || len(status.Warnings) > 0 || len(status.Healed) != 2 {
		t.Errorf("got %+v", status)
	}
	s.at("2,2").mend()
	s.at("2,2").read("5,2", 600)
}

func TestNothingIsShownOrKeptBeforeItsHealingIsOnDisk(t *testing.T) {
	s := newSite(t, "5", plan.Tuning{})
	between := s.at("2,3")
	between.settings.HealFirst, between.settings.Heal = 4*time.Second, 4*time.Second
	s.up()
	record := filepath.Join(between.settings.Dir, "tally.json")
	rig.Check(t, os.MkdirAll(filepath.Join(record, "in the way"), 0o700))
	s.at("2,2").stop()
	s.at("2,4").stop()
	s.at("5,2").publish(1, 1)
	between.await(warns("until the node can record what it has healed round"))
	s.at("1,3").await(blames("2,3", "cannot write to its disk"))
	if latest := must(between.Latest(t.Context(), "")); len(latest) > 0 {
		t.Errorf("it shows %v", latest)
	}
	between.stop()
	s.cut("2,3", true)
	rig.Check(t, os.RemoveAll(record))
	if between.start(); len(must(between.Latest(t.Context(), ""))) > 0 {
		t.Error("it has kept the value")
	}
}
