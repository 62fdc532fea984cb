package daemon_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/zonecast/zonecast/client"
	"github.com/zonecast/zonecast/daemon"
	"github.com/zonecast/zonecast/internal/mesh/plan"
	"github.com/zonecast/zonecast/internal/rig"
	"github.com/zonecast/zonecast/wire"
)

// published is a site on which everybody has 500 values of 2,2.
func published(t *testing.T) (*site, *box) {
	s := newSite(t, "4", plan.Tuning{}).up()
	s.at("2,2").publish(1, 500)
	wantStory(t, s.boxes, "2,2", 500, "1-500")
	return s, s.at("2,2")
}

func wantUnharmed(t *testing.T, boxes []*box) {
	t.Helper()
	for _, b := range boxes {
		if s := b.status(); s.Skipped > 0 || len(s.Warnings)+len(s.Notices) > 0 {
			t.Errorf("%s has skipped %d, and says %q %q", s.Node, s.Skipped, s.Warnings, s.Notices)
		}
	}
}

func TestAWipedSourceGoesOnWithNoGap(t *testing.T) {
	s, source := published(t)
	source.wipe()
	source.start()
	if r := source.publish(501, 501); r.First != 501 || !strings.Contains(r.Mesh, "/") {
		t.Fatalf("got %+v", r)
	}
	wantStory(t, s.but("2,2"), "2,2", 501, "1-501")
	wantStory(t, []*box{source}, "2,2", 501, "gap(500) 501")
	wantUnharmed(t, s.but("2,2"))

	// After a restart it still makes nobody skip, so a node that starts afresh gets everything.
	source.stop()
	s.at("2,3").wipe()
	s.up()
	wantStory(t, []*box{s.at("2,3")}, "2,2", source.publish(502, 502).Last, "1-502")
}

func TestAWipedSourceWaitsForNoLoneEvictedNeighbour(t *testing.T) {
	s, source := published(t)
	for _, liar := range []string{"2,3", "3,2"} {
		rig.Check(t, client.New(source.settings.Dir).Evict(t.Context(), liar))
	}
	source.wipe()
	source.start()
	source.await(warns("yet to hear from 2,3 and 3,2"))
	rig.Check(t, client.New(source.settings.Dir).Readmit(t.Context(), "3,2"))
	wantStory(t, []*box{s.at("1,2")}, "2,2", source.publish(501, 501).Last, "1-501")
}

func TestAnOldBackupGoesOnWithNoGap(t *testing.T) {
	s, source := published(t)
	backup := source.backUp()
	source.start()
	source.publish(501, 600)
	wantStory(t, s.boxes, "2,2", 600, "1-600")
	source.restore(backup)
	s.up()
	wantStory(t, s.but("2,2"), "2,2", source.publish(601, 601).Last, "1-601")
	wantStory(t, []*box{source}, "2,2", 601, "1-500 gap(100) 601")
	wantUnharmed(t, s.but("2,2"))
}

func TestALeapDeletesNothingAndCostsOnlyThoseThatWereBehind(t *testing.T) {
	s, source := published(t)
	s.at("4,4").stop()
	source.publish(501, 510)
	wantStory(t, s.but("4,4"), "2,2", 510, "1-510")
	source.wipe()
	s.at("2,3").stop() // so that it cannot be sure
	s.at("2,3").start()
	source.start()
	if r := source.publish(511, 511); r.First != 511+wire.Leap {
		t.Fatalf("got %+v", r)
	}
	s.at("1,1").read("2,2", 511+wire.Leap)
	s.at("1,1").stop()
	s.at("1,1").start()
	wantStory(t, s.but("2,2", "4,4"), "2,2", 511+wire.Leap, "1-510 leap(0) 511")
	wantUnharmed(t, s.but("2,2", "4,4"))

	away := s.at("4,4")
	away.start()
	wantStory(t, []*box{away}, "2,2", 511+wire.Leap, "1-500 leap(10) 511")
	if status := away.await(warns("may have missed values of a source that lost its disk")); status.Skipped != 10 || status.SkippedMaybe != 10 || len(status.Warnings) != 1 {
		t.Errorf("got %+v", status)
	}
}

func TestASourceNeverGoesOnBelowWhatItIsKnownToHaveUsed(t *testing.T) {
	s, source := published(t)
	s.cut("2,2", true)
	source.publish(501, 503)
	source.stop()
	rig.Check(t, removeData(source))
	s.cut("2,2", false)
	source.start()
	wantStory(t, s.but("2,2"), "2,2", source.publish(504, 504).Last, "1-500 leap(3) 504")
	if status := s.at("1,1").status(); len(status.Warnings) > 0 || len(status.Notices) != 1 {
		t.Errorf("got %+v", status)
	}
}

func TestACursorThatSawValuesWhichDiedIsSetBack(t *testing.T) {
	s, source := published(t)
	s.cut("2,2", true)
	source.publish(901, 903)
	cursor := must(source.Subscribe(t.Context(), client.Selection{})).Cursor()
	source.wipe()
	source.start()
	early := must(source.Subscribe(t.Context(), client.Selection{Cursor: &cursor, SetBack: true}))
	s.cut("2,2", false)
	source.publish(501, 505)
	cursor = must(source.Subscribe(t.Context(), client.Selection{Cursor: &cursor, Source: "1,1"})).Cursor() // which checks nothing
	if _, err := source.Subscribe(t.Context(), client.Selection{Cursor: &cursor}); !errors.Is(err, client.ErrEpoch) {
		t.Errorf("a subscriber that cannot be set back gets %v", err)
	}
	for _, subscription := range []*daemon.Subscription{early, must(source.Subscribe(t.Context(), client.Selection{Cursor: &cursor, SetBack: true}))} {
		for e, err := range subscription.Events() {
			var notice string
			subscription.OnSetBack(func(why client.SetBack) { notice = why.Notice })
			if err != nil || string(e.Value) != "501" || !strings.Contains(notice, "lost its disk") {
				t.Errorf("got %+v, %v, %q", e, err, notice)
			}
			break
		}
		renamed := subscription.Cursor()
		for _, b := range []*box{source, s.at("1,1")} {
			must(b.Subscribe(t.Context(), client.Selection{Cursor: &renamed}))
		}
	}
}

func TestARetryAfterResumeIsPublishedAgain(t *testing.T) {
	s, source := published(t)
	backup := source.backUp()
	source.start()
	source.publish(501, 503)
	wantStory(t, s.boxes, "2,2", 503, "1-503")
	source.restore(backup)
	s.cut("2,2", true)
	source.start()
	must(source.PublishOnce(t.Context(), "shot", []byte("precious")))
	s.cut("2,2", false)
	source.await(warns("#501 to #501 are in doubt, as they may reach nobody: publish them again; it publishes nothing"))
	if _, err := source.PublishOnce(t.Context(), "shot", []byte("precious")); !errors.Is(err, client.ErrStorage) {
		t.Errorf("while it is in doubt, a retry gets %v", err)
	}
	s.up()
	source.read("1,1", s.at("1,1").publish(1, 1).Last) // by when all have said that they are sure
	if r := must(source.Resume(t.Context(), 0)); !r.Resumed || r.Doubt == "" {
		t.Errorf("it did not wait to be resumed: %+v", r)
	}
	again := must(source.PublishOnce(t.Context(), "shot", []byte("precious")))
	if events := s.at("4,4").read("2,2", again.Last); string(events[len(events)-1].Value) != "precious" {
		t.Errorf("it was acknowledged as %+v, and others have %s", again, story(events))
	}
}

func TestValuesInDoubtAreKeptFromANeighbourThatIsBehind(t *testing.T) {
	s, source := published(t)
	backup := source.backUp()
	behind := s.at("2,3")
	behind.stop()
	source.start()
	source.publish(501, 503)
	wantStory(t, s.but("2,3"), "2,2", 503, "1-503")
	source.restore(backup)
	s.cut("2,2", true)
	source.start()
	source.publish(900, 900)
	s.cut("2,2", false)
	source.await(warns("it publishes nothing meanwhile"))
	for neighbour, wire := range behind.wires { // so that it hears the source first
		wire.cut(neighbour != "2,2")
		s.at(neighbour).wires["2,3"].cut(neighbour != "2,2")
	}
	behind.start()
	behind.await(func(s client.Status) bool { return s.LinksUp == 1 })
	source.read("2,3", behind.publish(1, 1).Last)
	s.cut("2,3", false)
	if events := behind.read("2,2", 501); string(events[500].Value) != "501" {
		t.Errorf("it has taken %q", events[500].Value)
	}
}

func TestAClonedCardIsSeenByBothBoxesAndTheirNeighbours(t *testing.T) {
	s, source := published(t)
	twin := source.clone()
	s.up()
	twin.start()
	for _, b := range []*box{source, twin} {
		b.await(warns("another box is running with this node's key, as from a cloned card: stop one of the two; it publishes nothing"))
		if _, err := b.Publish(t.Context(), []byte("which")); !errors.Is(err, client.ErrStorage) {
			t.Errorf("a publish gets %v", err)
		}
	}
	for neighbour := range source.wires {
		s.at(neighbour).await(warns("two boxes are running with the key of 2,2"))
	}
	twin.stop()
	source.await(func(s client.Status) bool { return len(s.Warnings) == 0 })
	wantStory(t, s.boxes, "2,2", source.publish(501, 501).Last, "1-501")
}

func TestACloneNamesTheValuesThatItAcknowledgedUnawares(t *testing.T) {
	s, source := published(t)
	twin := source.clone()
	s.cut("2,2", true)
	for i, b := range []*box{source, twin} {
		b.start()
		b.publish(700+i, 700+i)
	}
	s.cut("2,2", false)
	for _, b := range []*box{source, twin} {
		b.await(warns("it publishes nothing meanwhile; the values acknowledged as #501 to #501 are in doubt"))
	}
}

func TestValuesThatAStandInOvertookAreNamedAndCanBePublishedAgain(t *testing.T) {
	s, source := published(t)
	twin := source.clone()
	s.up()
	twin.settings.Neighbours = slices.Clone(twin.settings.Neighbours)
	for i, q := range twin.settings.Neighbours {
		twin.settings.Neighbours[i].Address = s.at(q.Node).settings.Listen
	}
	s.cut("2,2", true)
	source.await(func(s client.Status) bool { return s.LinksUp == 0 })
	must(source.PublishOnce(t.Context(), "shot", []byte("501")))
	twin.start()
	wantStory(t, s.but("2,2"), "2,2", twin.publish(700, 701).Last, "1-701")
	twin.stop()
	s.cut("2,2", false)
	source.await(warns("never published"))
	if r := source.publish(502, 502); !strings.Contains(r.Warning, "in doubt") {
		t.Errorf("a value under a seq that is taken gets %+v", r)
	}
	source.await(warns("#501 to #502 are in doubt"))
	again := must(source.PublishOnce(t.Context(), "shot", []byte("501")))
	if events := s.at("4,4").read("2,2", again.Last); again.First != 503 || string(events[502].Value) != "501" {
		t.Errorf("a retry gets %+v", again)
	}
}

func TestARestartDoesNotClearValuesThatNoNeighbourVouchedFor(t *testing.T) {
	s, source := published(t)
	backup := source.backUp()
	source.start()
	wantStory(t, s.boxes, "2,2", source.publish(501, 503).Last, "1-503")
	source.restore(backup)
	s.cut("2,2", true)
	source.start()
	source.publish(900, 900)
	source.stop()
	source.start()
	s.cut("2,2", false)
	source.await(warns("#501 to #501 are in doubt"))
}

func TestRestartsAreNoClone(t *testing.T) {
	s := newSite(t, "3", plan.Tuning{}).up()
	for range 6 {
		s.at("2,2").stop()
		s.up()
	}
	wantUnharmed(t, s.boxes)
}
